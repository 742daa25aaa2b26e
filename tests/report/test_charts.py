from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.instance import replaced
from gpu_pfsp.model.problem import Problem
from tests.oracles import built_result
from tests.report.examples import AWKWARD_NAMES, TIMES, dated, example, in_hours, without_schedule
from tests.shops import random_shop


def new_axes():
    return Figure(figsize=(9, 3)).add_subplot()


def bars(collection):
    """The (machine, from, to) of each bar."""
    boxes = [path.get_extents() for path in collection.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_each_operation_is_a_bar_in_its_jobs_colour():
    result = example(name="shop")
    ax = result.plot(new_axes())
    (work,) = ax.collections
    assert bars(work) == [(op.machine, op.start, op.end) for op in result.schedule]
    colours = work.get_facecolor()
    assert (colours[::2] == colours[1::2]).all()
    assert len(np.unique(colours, axis=0)) == 3
    assert ax.get_title("left") == "shop: Makespan 9 (optimal)"
    assert legend(ax) == ["J2", "J3", "J1", "Critical path"]
    assert [text.get_text() for text in ax.texts[:3]] == ["Busy", "67%", "89%"]


def test_the_critical_path_runs_from_time_zero_to_the_makespan():
    (line,) = example().plot(new_axes()).lines
    corners = [(x, int(y)) for x, y in line.get_xydata()]
    assert corners == [(0, 0), (1, 0), (1, 1), (5, 1), (5, 1), (7, 1), (7, 1), (9, 1)]


def test_set_ups_and_blocked_time_have_bars_of_their_own():
    ax = example(blocking=True, setups=[[[1] * 3] * 3] * 2).plot(new_axes())
    _, setups, blocked = ax.collections
    assert bars(setups) == [(0, 1, 2), (1, 5, 6), (0, 6, 7), (1, 9, 10)]
    assert bars(blocked) == [(0, 4, 6)]
    assert legend(ax)[-2:] == ["Set-up", "Blocked"]
    assert ax.get_title("left").startswith("blocking: ")


def test_durations_label_the_axis_and_late_jobs_are_marked():
    ax = in_hours().plot(new_axes())
    assert {"0:00", "9:00"} <= {label.get_text() for label in ax.get_xticklabels()}
    assert list(ax.lines[-1].get_xdata()) == [7 * 60, 9 * 60]


def test_a_long_order_has_a_colour_scale_in_place_of_names():
    ax = built_result(Problem(taillard(61)), range(100)).plot(new_axes())
    assert legend(ax) == ["Critical path"]
    assert ax.figure.axes[1].get_ylabel() == "Position in the order"
    assert len(np.unique(ax.collections[0].get_facecolor(), axis=0)) == 100


def test_names_stay_as_they_are(tmp_path):
    names = {"name": "$a^$", "job_names": AWKWARD_NAMES, "machine_names": ["_m", "$_$"]}
    example(**names).save(tmp_path / "plan.svg")
    texts = set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert {*AWKWARD_NAMES, "_m", "$_$", "$a^$: Makespan 9 (optimal)"} <= texts


def test_a_font_that_lacks_characters_warns_once(tmp_path):
    with pytest.warns(UserWarning, match="font lacks") as caught:
        example(job_names=["扉", "枠", "門"]).save(tmp_path / "plan.png")
    assert len(caught) == 1
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "result", [without_schedule(), built_result(Problem(Instance([[0]])), [0])], ids=["none", "0"]
)
def test_an_empty_plan_still_has_its_charts(result, tmp_path):
    result.save(tmp_path / "plan.pdf")
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")
    assert result.status in result.plot_progress(new_axes()).get_title("left")


def test_the_progress_plot_steps_through_the_history_to_the_result():
    history = [(0, None, 7), (0.25, 11, 7), (0.5, 9, 8)]
    result = built_result(Problem(Instance(TIMES)), (1, 2, 0), history=history)
    best, bound = result.plot_progress(new_axes()).lines
    assert best.get_xydata().tolist() == [[0.25, 11], [0.5, 9], [0.75, 9]]
    assert list(bound.get_ydata()) == [7, 7, 8, 9]


def test_a_poor_first_schedule_does_not_flatten_the_progress_plot():
    history = [(0, 900, 7), (0.25, 11, 7), (0.5, 10, 8)]
    result = built_result(Problem(Instance(TIMES)), (1, 2, 0), history=history)
    low, high = result.plot_progress(new_axes()).get_ylim()
    assert 6 < low < 7 < 11 < high < 13


def test_a_dated_chart_shades_closed_time_and_has_no_bar_there_or_for_a_skip():
    ax = dated().plot(new_axes())
    work, setups, closed = map(bars, ax.collections)
    assert work == [(0, 0, 1), (0, 2, 4), (1, 24, 28), (1, 48, 49), (0, 25, 28), (1, 49, 51)]
    assert setups == [(0, 1, 2), (0, 24, 25)]
    assert closed == [(k, *period) for k in (0, 1) for period in ((4, 24), (28, 48))]
    ticks = dict(zip(ax.get_xticks(), (x.get_text() for x in ax.get_xticklabels()), strict=True))
    assert (ticks[2], ticks[24]) == ("08:00", "06:00\nTue 5 Jan")
    dusk, dawn, hour = ax.transData.transform([(4, 0), (24, 0), (25, 0)])[:, 0]
    assert 0 < dawn - dusk < hour - dawn
    assert legend(ax)[:3] == ["008", "009", "007 (late)"]


@pytest.mark.filterwarnings("error")
def test_any_mix_with_dates_can_be_drawn():
    for seed in range(12):
        mix = ["skips", "lags", "setups", "blocking", "release", "closed"][seed % 5 :]
        problem = random_shop(seed, high=seed * 9, constraints=mix)
        clock = {"start_date": "2027-01-04 06:20", "time_unit": ["s", "min", "h", "d"][seed % 4]}
        instance = replaced(problem.instance, **clock)
        result = built_result(replace(problem, instance=instance), range(instance.jobs))
        ax = result.plot(new_axes())
        assert 1 <= len(ax.get_xticks()) <= 20
        assert ax.get_xlim()[1] >= max(op.end for op in result.schedule)
