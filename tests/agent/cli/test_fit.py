from support.cli import bugcast, bugcast_json
from support.exports import decaying_days, rows, write_export


def test_models_are_ranked_for_people_and_programs(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows(decaying_days(60)) + rows([1], "2.0", first=61))
    result = bugcast_json("fit", export, "--release", "1.0")
    aics = [round(fit["criteria"]["aic"], 3) for fit in result["fits"] if "aic" in fit["criteria"]]
    assert (result["failures"], aics) == (60, sorted(aics))
    assert result["fits"][0]["model"] in bugcast("fit", export, "--release", "1.0").stdout
    assert "Too little data" in bugcast("fit", export, "--release", "2.0").stdout


def test_bad_input_exits_2(tmp_path):
    result = bugcast("fit", tmp_path / "absent.csv")
    assert (result.returncode, "absent.csv: No such file" in result.stderr) == (2, True)
