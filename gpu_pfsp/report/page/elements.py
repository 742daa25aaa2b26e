"""Adding elements to a page."""

from xml.etree.ElementTree import Element, SubElement

from gpu_pfsp.markup import printable
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.report.tables import Table, texts


def add(parent: Element, tag: str, text: str = "", /, **attributes: str) -> Element:
    """In an attribute's name an underscore is a hyphen, or is dropped at the end."""
    named = {key.rstrip("_").replace("_", "-"): value for key, value in attributes.items() if value}
    element = SubElement(parent, tag, named)
    element.text = printable(text)
    return element


def add_table(parent: Element, instance: Instance, table: Table) -> None:
    element = add(add(parent, "div", class_="wide"), "table")
    kinds = ["" if column.kind == "text" else "number" for column in table.columns]
    headings, body = add(add(element, "thead"), "tr"), add(element, "tbody")
    for column, kind in zip(table.columns, kinds, strict=True):
        add(headings, "th", column.heading, class_=kind)
    for late, *cells in zip(table.late, *(texts(instance, x) for x in table.columns), strict=True):
        row = add(body, "tr", class_="late" * late)
        for text, kind in zip(cells, kinds, strict=True):
            add(row, "td", text, class_=kind)
