"""A program that was written against a release keeps working."""

from pathlib import Path

from support import surface

RELEASED = set(Path(__file__).with_name("surface.txt").read_text().splitlines())


def test_every_released_name_option_key_metric_and_route_is_still_there(tmp_path):
    today = {*surface.names(), *surface.options(), *surface.keys(), *surface.answers(tmp_path)}
    assert len(RELEASED) > 1400
    assert sorted(RELEASED - today) == []
