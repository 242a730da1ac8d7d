from bugcast.daemon.schedule import next_delay


def test_failures_back_off_to_a_limit_and_a_trackers_request_is_met():
    for failures, least in [(0, 300), (1, 60), (2, 120), (3, 240), (500, 3600)]:
        assert least <= next_delay(300, failures, None) <= 1.1 * least
    assert next_delay(300, 1, 7200) >= 7200
