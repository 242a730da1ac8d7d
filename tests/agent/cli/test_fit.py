from support.cli import bugcast, bugcast_json
from support.exports import decaying_days, rows, write_export
from support.papers import KIM_2022_1


def test_models_are_ranked_for_people_and_programs(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows(decaying_days(60)) + rows([1], "2.0", first=61))
    result = bugcast_json("fit", export, "--release", "1.0")
    aics = [round(fit["criteria"]["aic"], 3) for fit in result["fits"] if "aic" in fit["criteria"]]
    assert (result["failures"], aics) == (60, sorted(aics))
    assert result["fits"][0]["model"] in bugcast("fit", export, "--release", "1.0").stdout
    assert "Too little data" in bugcast("fit", export, "--release", "2.0").stdout


def test_bad_input_exits_2(tmp_path):
    result = bugcast("fit", tmp_path / "absent.csv")
    assert result.returncode == 2
    assert "absent.csv: No such file" in result.stderr


def test_one_model_in_full_and_its_release_time(tmp_path):
    path = tmp_path / "weeks.csv"
    path.write_text("FC\n" + "\n".join(f"{count:g}" for count in KIM_2022_1.counts))
    chosen = [path, "--model", "DPF1", "--method", "lse"]
    assert "mse 9.92745" in bugcast("fit", *chosen).stdout
    assert "presse" in bugcast("fit", *chosen, "--train", "0.8").stdout
    costs = ["--setup", 500, "--testing", 20, "--fix", 50, "--field-failure", 5000, "--mission", 6]
    printed = bugcast("release-time", *chosen, *costs, "--target", 0.95, "--sensitivity").stdout
    assert "least, 4,888.87, at time 18.31" in printed
    assert "20.3 / 4,129.78" in printed


def test_the_quality_of_fixes_comes_from_the_tracker_unless_it_is_given(tmp_path):
    days = decaying_days(50)
    export = write_export(
        tmp_path / "bugs.csv", rows(days[:40]) + rows(days[40:], first=41, status="Reopened")
    )
    command = ["fit", export, "--model", "jelinski-moranda-imperfect"]
    assert bugcast_json(*command)["fits"][0]["given"] == {"p": 0.8, "r": 0}
    assert bugcast_json(*command, "--given", "r=0.1")["fits"][0]["given"] == {"p": 0.8, "r": 0.1}


def test_a_top_row_that_misleads_gets_a_warning(tmp_path):
    # The failures die out, and then come again at a steady pace that one exponential curve cannot follow.
    misfit = write_export(tmp_path / "misfit.csv", rows([*decaying_days(400, mean=8), *range(200, 240)]))
    warnings = bugcast_json("fit", misfit, "--model", "GO")["warnings"]
    assert ["fails its own test of fit" in warnings[0], "but the forecast is" in warnings[1]] == [True, True]
    assert f"Warning: {warnings[1]}" in bugcast("fit", misfit, "--model", "GO").stdout
    clean = write_export(tmp_path / "clean.csv", rows(decaying_days(100)))
    assert bugcast_json("fit", clean, "--model", "GO")["warnings"] == []


def test_two_failures_show_no_trend(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows([0.1, 0.2]))
    assert "too few failures to show a trend" in bugcast("fit", export, "--as-of", "2024-06-01").stdout
