"""A result as a notebook shows it."""

from html import escape

from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.summary import result_facts
from gpu_pfsp.report.text import printable


def result_html(result: Outcome) -> str:
    name = result._problem.instance.name
    facts = [("Instance", name)] if name else []
    rows = "".join(
        f'<tr><th style="text-align:left;white-space:nowrap">{label}</th>'
        f'<td style="text-align:left">{_literal(text)}</td></tr>'
        for label, text in facts + result_facts(result)
    )
    return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'


def _literal(text: str) -> str:
    """Notebooks typeset what lies between two dollar signs of one element, so each gets its own."""
    return escape(printable(text)).replace("$", "<span>$</span>")
