import pytest

import bugcast


def read(tmp_path, text, **options):
    (tmp_path / "data.csv").write_text(text)
    return bugcast.read(tmp_path / "data.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "FN,IF,FT\n1,3,3\n2,0,3\n3,1.5,4.5\n",
        "Seconds\n1 3 N/A\n2 0 N/A\n3 1.5 N/A\n\x1a",
        "time,fault,type\n3,0,1\n0,0,1\n1.5,0,1\n",
        "ft\n3\n3\n4.5",
        "IF;FN\n3;1\n0;2\n1,5;3\n",
        "time,fault,indicator\n3,0,1\n0,0,1\n1.5,0,1\n",
        "Seconds\n1\t3\t1\n2\t0\t1\n3\t1.5\t2\n",
        "Time-between-failures data\nColumn1: Failure Number\nColumn2: "
        "Time-To-Failure\n\n 1 3\n 2 0\n 3 1.5\n",
    ],
)
def test_failure_times(tmp_path, text):
    assert list(read(tmp_path, text).times) == [3, 3, 4.5]


@pytest.mark.parametrize(
    "text",
    [
        "Set 7\nFrom a study of 1988.\n  T(i) in days   C(i)\n (calendar)\n  2  5\n  3  5\n  7  1205\n",
        "T(i)  C(i)   T(i)  C(i)\nDays         Days\n2  5   7  1205\n3  5\n",
        "Hours\n1 5 2.0\n2 0 1.0\n3 1200 4.0\n",
        "T,FC\n2,5\n3,0\n7,1200\n",
        'Our counts\n\nCFC,T,E\n5,2,0.1\n5,3,0.2\n"1,205",7,0.3\nTotal,1205,\n',
        "T,CFC\n0,0\n2,5\n3,5\n7,1205\n",
        "time,fault\n2,5\n1,0\n4,1200\n",
        "Hours\n1 3 2 1\n1 2 2 2\n2 0 1 0\n3 1200 4 1\n",
    ],
)
def test_failure_counts(tmp_path, text):
    data = read(tmp_path, text)
    assert (list(data.counts), list(data.ends)) == ([5, 0, 1200], [2, 3, 7])


def test_a_last_srats_row_without_a_failure_is_quiet_time(tmp_path):
    data = read(tmp_path, "time,fault,indicator\n3,0,1\n9,0,0\n")
    assert (list(data.times), data.end) == ([3], 12)


def test_counts_by_date_are_counts_not_issues(tmp_path):
    data = read(tmp_path, "Date,Bugs\n2024-01-01,9\n2024-01-08,4\n")
    assert (list(data.counts), list(data.ends), data.origin.day) == ([9, 4], [7, 14], 1)


def test_bare_numbers_are_read_once_they_are_named(tmp_path):
    assert list(read(tmp_path, "1 3\n2 4\n", columns={"if": "2"}).times) == [3, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("T,CFC\n1,5\n2,4\n", "line 3: CFC is 4, less than the one before"),
        ("T,FC,CFC\n1,5,5\n2,4,8\n", "line 3: FC is 4, which is not the step in CFC"),
        ("FN,IF\n1,5\n3,4\n", "line 3: FN is 3, which does not follow"),
        ("T,FC\n1,5\n2,x\n3,1\n", "line 3: FC is 'x', not a number"),
        ("T,FC\n1,5\n2,\n", "line 3: FC is empty"),
        ("T,FC\n1,5\n2,0.5\n", "line 3: FC is 0.5, not a whole number"),
        ("T,FC\n2,5\n2,1\n", "line 3: T is 2, but each interval must end after"),
        ("FN;FT\n1;900\n2;1.234\n", "line 3: the mark in '1.234' may be for decimals or thousands"),
        ("T,FC\n#DIV/0!,5\n2,1\n", "line 2: T is '#DIV/0!', not a number"),
        ("T,FC\nx,y\n2,1\n", "line 2: T is 'x', not a number"),
        ("T\n1\n2\n", "no counts stand beside T"),
        ("Column1: Time Interval\nColumn2: Critical ones\n1 4\n2 0\n", "it is not clear what"),
        ("Time,Failures\n" + "".join(f"{n},{n * n}\n" for n in range(1, 9)), "Failures never falls"),
        ("created_at,0\n2024-01-01,6\n2024-01-02,6\n", "'0' looks like a count for each date"),
        ("1 3\n2 4\n", "the columns have no names"),
    ],
)
def test_bad_data_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(bugcast.InputError, match=f"data.csv.*{message}"):
        read(tmp_path, text)


def test_a_running_number_beside_a_time_is_one_failure_each(tmp_path):
    days = [12, 15, 15, 28, 40, 53]
    assert (
        list(read(tmp_path, "Day,Defect\n" + "".join(f"{day},{n + 1}\n" for n, day in enumerate(days))).times)
        == days
    )


def test_intervals_may_be_named_by_their_dates(tmp_path):
    assert list(read(tmp_path, "month,count\n2024-01,6\n2024-02,1\n2024-03,2\n").ends) == [31, 60, 89]
