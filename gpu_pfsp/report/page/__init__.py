"""A plan as one web page, which needs no network: summary, chart, jobs and work lists.

The page is built as a tree of elements, so a user's text can only ever be text in it. Its own
policy lets nothing be loaded, and no script run but page.js.
"""

import base64
import hashlib
from importlib import resources
from typing import BinaryIO
from xml.etree.ElementTree import Element, tostring

from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.bars import Bars
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.page.chart import add_chart
from gpu_pfsp.report.page.elements import add, add_table
from gpu_pfsp.report.summary import headline, result_facts
from gpu_pfsp.report.tables import fits_work_lists, overview, work_list_title, work_lists
from gpu_pfsp.report.times import duration_text

_LONG_FACT = 300  # characters, beyond which it is folded


def write_html(result: Outcome, stream: BinaryIO) -> None:
    style, script = (
        resources.files(__name__).joinpath(name).read_text("utf-8")
        for name in ("page.css", "page.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    page = Element("html", lang="en")
    head, body = add(page, "head"), add(page, "body")
    add(head, "meta", charset="utf-8")
    add(head, "meta", http_equiv="Content-Security-Policy", content=policy)
    add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    add(head, "title", headline(result))
    add(head, "style").text = style
    add(body, "h1", headline(result))
    _add_summary(body, result)
    if result.order is not None:
        _add_plan(body, result)
    if lines := result._problem.instance.reading:
        add(details := add(body, "details", class_="reading"), "summary", "How the input was read")
        for line in lines:
            add(details, "p", line)
    add(body, "script").text = script
    stream.write(b"<!DOCTYPE html>\n" + tostring(page, "utf-8", "html") + b"\n")


def _add_summary(body: Element, result: Outcome) -> None:
    facts = add(body, "dl", id="summary")
    for label, text in result_facts(result):
        add(facts, "dt", label)
        if len(text) <= _LONG_FACT:
            add(facts, "dd", text)
        else:
            add(
                details := add(add(facts, "dd"), "details"),
                "summary",
                text[: _LONG_FACT // 3] + " ...",
            )
            add(details, "p", text)


def _add_plan(body: Element, result: Outcome) -> None:
    instance, bars, small = result._problem.instance, Bars(result), fits_work_lists(result)
    if small:
        add_chart(body, result, bars)
    else:
        add(body, "p", "This plan is too large for a chart and work lists here: save it as .csv.")
    labels, lists = machine_labels(instance), work_lists(result) if small else []
    add(links := add(body, "nav"), "a", "Jobs", href="#jobs")
    add(jobs := add(body, "section", id="jobs"), "h2", "Jobs")
    add_table(jobs, instance, overview(result))
    for machine, table in enumerate(lists):
        add(links, "a", labels[machine], href=f"#machine-{machine + 1}")
        section, load = add(body, "section", id=f"machine-{machine + 1}"), bars.load(machine)
        add(section, "h2", work_list_title(instance, labels[machine]))
        setups = f", set-ups {duration_text(instance, load.setup)}" * bool(load.setup)
        add(
            section, "p", f"Work {duration_text(instance, load.work)}{setups}: {load.busy:.0%} busy"
        )
        add_table(section, instance, table)
