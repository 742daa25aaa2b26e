"""The web page. Where Chromium is installed, it is tried there with the network off."""

import shutil
from html.parser import HTMLParser

import pytest

from gpu_pfsp.report.colours import colours_of
from gpu_pfsp.report.summary import headline
from gpu_pfsp.report.times import moment_text
from tests.oracles import built_result
from tests.report.examples import ORDER, dated, example, in_hours, without_schedule

HOSTILE = ["<script>alert(1)</script>", '"><img src=x onerror=alert(2)>', "</style>&amp;\x1b"]


def hostile():
    names = {"job_names": HOSTILE, "machine_names": HOSTILE[:2], "name": "</title><b>"}
    return dated(**names, notes={"Family": HOSTILE, HOSTILE[0]: HOSTILE}, reading=HOSTILE)


class Tags(HTMLParser):
    def __init__(self, result, folder):
        super().__init__()
        self.found = []
        result.save(folder / "plan.html")
        self.feed((folder / "plan.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def test_names_are_never_markup_and_nothing_is_loaded(tmp_path):
    tags = Tags(hostile(), tmp_path).found
    assert [tag for tag, _ in tags if tag in ("script", "style", "img", "b", "link")] == [
        "style",
        "script",
    ]
    assert not [key for _, each in tags for key in each if key == "src" or key.startswith("on")]
    assert all(each["href"].startswith("#") for _, each in tags if "href" in each)


@pytest.mark.parametrize(
    "make", [example, in_hours, without_schedule, lambda: example(times=[[0]] * 3)]
)
def test_every_operation_has_a_bar(tmp_path, make):
    bars = [
        each for _, each in Tags(make(), tmp_path).found if each.get("class", "").startswith("bar")
    ]
    assert len(bars) == len(make().schedule)


@pytest.mark.parametrize(
    "result",
    [dated(times=[[1, 1], [1, None], [1, 0.05]]), example(times=[[1, 1], [1, 1], [1, 998]])],
)
def test_no_tick_is_so_near_the_end_that_its_label_is_cut(tmp_path, result):
    tags = Tags(result, tmp_path).found
    first, second = [i for i, (_, each) in enumerate(tags) if "ticks" in each.get("class", "")][:2]
    places = [float(each["style"].strip("left:%")) for _, each in tags[first + 1 : second]]
    assert len(places) > 3
    assert max(places) < 98


def test_colours_follow_the_family():
    colours = colours_of(example(notes={"Family": ["red", "Blue", "RED"]}))
    assert (colours.families, colours.of_job) == (["Blue", "red"], {0: 1, 1: 0, 2: 1})


def test_a_title_gives_no_gap_that_tells_nothing():
    problem = dated(due=[1, 1, 1])._problem
    result = built_result(problem, ORDER, status="feasible", lower_bound=0)
    assert headline(result).endswith("(best found)")


def test_dates_are_shown_to_the_minute_unless_seconds_are_counted():
    assert moment_text(dated()._problem.instance, 0.37) == "Mon 04 Jan 06:22"
    assert moment_text(dated(time_unit="s")._problem.instance, 5) == "Mon 04 Jan 06:00:05"


def test_in_a_browser_the_chart_zooms_and_names_the_bar_under_the_pointer(tmp_path):
    driver = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    hostile().save(path := tmp_path / "plan.html")
    with driver.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page, surprises, requests = browser.new_context(offline=True).new_page(), [], []
        for event in "dialog", "pageerror", "console":
            page.on(event, lambda what: surprises.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        bar = page.locator('.bar[data-job="1"]').first
        bar.hover()
        assert page.locator("#tip").inner_text().startswith(f"{HOSTILE[0]}\nWork on {HOSTILE[0]}: ")
        width = bar.bounding_box()["width"]
        page.click("#zoom-in")
        assert bar.bounding_box()["width"] == pytest.approx(2 * width, 0.02)
        assert not page.locator("#tip").is_visible()
        page.click("#zoom-reset")
        assert bar.bounding_box()["width"] == width
        assert HOSTILE[1] in page.locator("#machine-1").inner_text()
        assert (surprises, requests) == ([], [path.as_uri()])
