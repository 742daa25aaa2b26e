import json

import pytest
from rich.cells import cell_len

from gpu_pfsp import Instance, Progress, evaluate, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.listing import instance_text
from gpu_pfsp.report.terminal import evaluation_text, progress_line, result_text
from gpu_pfsp.report.text import json_text, percent, table
from tests.oracles import built_result
from tests.report.examples import AWKWARD_NAMES, ORDER, TIMES, dated, example, in_hours


def test_the_short_result():
    assert str(example("tardiness", job_names=["a", "b", "c"], due=[8, None, 4])).splitlines() == [
        "Status     optimal",
        "Tardiness  4",
        "Order      2, 3, 1",
        "Names      b, c, a",
        "Makespan   9",
        "Gain       3 (42.86%) over the input's own order, which gives 7",
        "Late       c by 3, a by 1",
        "Search     12 nodes in 0.75 s (cpu, 1 thread, batch 4096)",
    ]


def test_a_stopped_search_says_why_and_how_far_it_is_from_a_proof():
    claims = {"status": "feasible", "stop_reason": "time_limit", "lower_bound": 6}
    text = result_text(built_result(Problem(Instance(TIMES)), ORDER, **claims), 80)
    assert "feasible, not proved optimal (stopped at the time limit)" in text
    assert "Lower bound  6 (gap 33.33%)" in text


def test_durations_come_back_as_durations():
    assert "Makespan  9:00" in str(in_hours())
    assert "J3 by 7:00, J1 by 0:30" in str(in_hours())


@pytest.mark.parametrize("width", [60, 80])
def test_everything_fits_the_terminal(width):
    times = taillard(21).times
    instance = Instance(times, job_names=[f"{'Long name ' * 3}{job}" for job in range(20)])
    texts = [
        instance_text(instance, width),
        evaluation_text(evaluate(instance, range(20)), width),
        result_text(built_result(Problem(instance), range(20)), width),
    ]
    assert max(len(line) for text in texts for line in text.splitlines()) <= width


def test_a_wide_table_goes_on_below_and_wide_characters_stay_aligned():
    rows = [["Job", "first", "second"], ["扉", "1", "2"]]
    assert table(rows, 12) == "Job  first\n扉       1\n\nJob  second\n扉        2"
    assert len({cell_len(line) for line in table(rows, 80).splitlines()}) == 1


def test_names_cannot_act_on_a_terminal():
    result = example(name="a\nb", job_names=["\x1b[2J", "[bold]", "\u202eabc"])
    instance = result._problem.instance
    for text in (
        str(result),
        instance_text(instance, 80),
        evaluation_text(evaluate(instance, ORDER), 80),
    ):
        assert text.replace("\n", "").isprintable()
        assert all(name in text for name in (r"\x1b[2J", "[bold]", r"\u202eabc"))


def test_names_are_neither_markup_nor_mathematics_in_a_notebook():
    html = example(job_names=AWKWARD_NAMES)._repr_html_()
    assert r"[bold]&lt;b&gt;, <span>$</span>\x<span>$</span>, =1+1" in html


def test_the_progress_line_drops_whole_parts_to_fit():
    progress = Progress(3725.0, 3725 * 2_500_000, 2297, 2010, done=0.25)
    line = "1:02:05  best 2297  bound 2010  gap 12.49%  2.5M nodes/s  proof ~25.0%"
    assert progress_line(progress, 79) == line
    assert progress_line(progress, 40) == "1:02:05  best 2297  bound 2010"
    assert progress_line(Progress(0.0, 0), 79) == "00:00  no schedule yet"


def test_a_gap_reads_zero_only_when_it_is():
    assert [percent(gap) for gap in (0, 1e-6, 0.999999)] == ["0.00%", "<0.01%", ">99.99%"]


def test_json_text_is_json_in_ascii():
    entries = {"name": "Tür", "rows": [[1], [2.5]], "none": [], "objects": [{"a": None}]}
    assert json.loads(json_text(entries).encode("ascii")) == entries


def test_the_status_follows_a_long_order_so_that_it_stays_on_the_screen():
    lines = result_text(built_result(Problem(taillard(91)), range(200)), 80).splitlines()
    assert (lines[0].split()[0], lines[-4].split()) == ("Order", ["Status", "optimal"])


def test_a_dated_plan_lists_its_jobs():
    text = result_text(dated(), 100)
    assert "Runs       Mon 4 Jan 2027 06:00 to Wed 6 Jan 2027 09:00\nGain" in text
    assert "Late       007 by 9 h" in text
    last = "007  Tue 05 Jan 07:00  Wed 06 Jan 09:00        Tue 05 Jan        9  =Alpha    1"
    assert text.splitlines()[-1] == last


def test_the_gain_and_the_hint_tell_the_truth():
    assert "gives 6, which is better" in str(example(times=[[1, 3], [1, 1], [2, 1]]))
    assert "own order is infeasible: J1 must come after J2" in str(example(precedence=[[1, 0]]))
    assert "--objective tardiness" in str(example(due=[8, None, None]))
    assert "--objective" not in str(example(due=[9, None, None])) + str(dated())


def test_show_lists_the_new_data():
    instance = dated(lags=[[7, 0]] * 3, precedence=[[1, 0]])._problem.instance
    text = " ".join(instance_text(instance, 100).split())
    for part in (
        "Precedence 008 before 007",
        "007 3 2 Tue 5 Jan 2027 =Alpha 1 008 1 - Mon 4 Jan 2027 08:00",
        "Lags after each operation: Job Saw Paint 007 7 0",
        "Paint Mon 04 Jan 10:00 to Tue 05 Jan 06:00",
    ):
        assert part in text
