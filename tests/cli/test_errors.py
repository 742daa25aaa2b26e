from pathlib import Path

import pytest


def assert_refused(outcome, message):
    code, out, err = outcome
    assert (code, out) == (2, "")
    assert err.splitlines()[-1].startswith("error: ")
    assert message in err.splitlines()[-1]


# ta051 has never been proved, so these end only if they are refused before the search.
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("slove", "No such command"),
        ("show", "INSTANCE"),
        ("solve ta051 --bach 1", "--batch"),
        ("solve ta051 --batch many", "--batch"),
        ("solve ta051 --batch 0", "batch must be"),
        ("solve ta051 --threads 0 --json", "threads must be"),
        ("solve ta051 --time-limit nan", "--time-limit must be"),
        ("solve ta051 --max-solutions 3", "--max-solutions needs --all-optimal"),
        ("solve ta051 --checkpoint-every 3", "--checkpoint-every needs --checkpoint"),
        ("solve ta051 --memory lots", "memory must be"),
        ("solve ta051 --memory 1K", "too small"),
        ("solve ta051 --backend tpu", "backend must be"),
        ("solve ta051 --devices a", "--devices"),
        ("solve ta051 --cutoff soon", "cutoff"),
        ("solve ta051 --start 1,2,1", "job 1 appears twice"),
        ("solve ta051 --objective tardiness", "needs due dates"),
        ("solve ta051 --output plan.txt", "must end in .json, .csv, .xlsx or .html"),
        ("solve ta051 --gantt plan.csv", "must end in .png, .svg or .pdf"),
        ("solve ta051 --output no/plan.csv", "does not exist"),
        ("solve ta051 --gantt a.png --progress-plot ./a.png", "two outputs"),
        ("solve ta121", "ta121"),
        ("solve missing\x1b.csv", r"missing\x1b.csv"),
        ("evaluate plant.csv", "--order"),
        ("evaluate plant.csv --order 0,1,2,3,4,5", "no job 0"),
        ("evaluate plant.csv --order 1;2", "whole numbers"),
        ("verify plant.csv missing.json", "cannot read missing.json"),
        ("verify plant.csv plant.csv", "not a saved result"),
    ],
)
def test_bad_usage_gets_one_line_and_exit_2(run, line, message):
    assert_refused(run(line), message)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("[[1, -2]]", "negative"),
        ("[[1, NaN]]", "finite"),
        ("[[1, 2], [3]]", "expected a list of 2"),
        ("[]", "no jobs"),
        (f"[[{2**62}, {2**62}]]", "63 bits"),
    ],
)
def test_bad_times_get_one_line_and_exit_2(run, times, message):
    Path("bad.json").write_text(f'{{"times": {times}}}')
    assert_refused(run("solve bad.json"), message)
