import pytest

from gpu_pfsp import InputError
from gpu_pfsp.formats.workbook.files import read_sheets
from gpu_pfsp.formats.workbook.files.sheet import Merge
from tests.formats.workbook.files.packing import cells, packed, unpacked


def ods(table, styles=""):
    """A workbook whose only sheet has this XML."""
    content = (
        f"<office:document-content><office:automatic-styles>{styles}</office:automatic-styles>"
        f'<office:body><office:spreadsheet><table:table table:name="Plan">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "content.xml": content})


def row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


def number(value, more="", kind="float"):
    return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'


def text(inner):
    return f'<table:table-cell office:value-type="string">{inner}</table:table-cell>'


def test_texts_leave_out_comments_and_drawings():
    note = "<office:annotation><text:p>note</text:p></office:annotation>"
    drawing = f"<draw:frame><table:table>{row(number(9))}</table:table></draw:frame>"
    words = f'<text:p>a<text:s text:c="2"/><text:span>b</text:span>{note}<text:tab/>c</text:p>'
    data = ods(row(text(note + words + "\n<text:p>d</text:p>"), text(drawing), number(1)))
    assert cells(data) == {1: ["a  b\tc\nd", "", "1"]}


def test_rows_within_headers_and_groups():
    table = f"<table:table-header-rows>{row(number(1))}</table:table-header-rows>"
    filtered = row(number(2), more='table:visibility="filter" table:number-rows-repeated="2"')
    table += f"<table:table-row-group>{filtered}</table:table-row-group>{row(number(3))}"
    assert cells(ods(table)) == {1: ["1"], 2: ["2"], 3: ["2"], 4: ["3"]}
    assert read_sheets(ods(table))[0].hidden_rows == {2, 3}


def test_a_format_comes_from_the_cell_its_row_its_column_or_a_parent_style():
    styles = (
        '<number:number-style style:name="N"><number:number/><number:text> h</number:text>'
        '</number:number-style><style:style style:name="parent" style:family="table-cell" '
        'style:data-style-name="N"/><style:style style:name="hours" style:family="table-cell" '
        'style:parent-style-name="parent"/>'
    )
    default = 'table:default-cell-style-name="hours"'
    table = f"<table:table-column/><table:table-column {default}/>"
    table += row(number(1, 'table:number-columns-repeated="3"'))
    table += row(number(2), number(3, 'table:style-name="Default"'), more=default)
    table += row(number(0.5, kind="percentage"))
    assert cells(ods(table, styles)) == {1: ["1", "1 h", "1"], 2: ["2 h", "3"], 3: ["50%"]}


def test_rows_of_no_height_are_hidden():
    styles = '<style:style style:name="flat" style:family="table-row">'
    styles += '<style:table-row-properties style:row-height="0cm"/></style:style>'
    table = row(number(1)) + row(number(2), more='table:style-name="flat"')
    assert read_sheets(ods(table, styles))[0].hidden_rows == {2}


def test_a_repeated_row_repeats_its_merges():
    covered = '<table:covered-table-cell office:value-type="float" office:value="9"/>'
    merged = number(1, 'table:number-columns-spanned="2"')
    data = ods(row(merged, covered, number(2), more='table:number-rows-repeated="2"'))
    assert cells(data) == {1: ["1", "", "2"], 2: ["1", "", "2"]}
    assert read_sheets(data)[0].merges == [Merge(1, 1, 1, 2), Merge(2, 1, 2, 2)]


@pytest.mark.parametrize(
    ("rows", "columns", "what"), [(900000, 9000, "cells"), (3000000, 1, "rows"), (1, 10**9, "col")]
)
def test_repeats_are_counted_before_they_are_unfolded(rows, columns, what):
    repeats = f'table:number-columns-repeated="{columns}"'
    more = f'table:number-rows-repeated="{rows}"'
    assert cells(ods(row(f"<table:table-cell {repeats}/>", more=more))) == {}
    with pytest.raises(InputError, match=rf"limit of [\d,]+ {what}"):
        read_sheets(ods(row(number(1, repeats), more=more)))


def test_a_password_is_named():
    manifest = {"META-INF/manifest.xml": "<manifest:encryption-data/>"}
    with pytest.raises(InputError, match="has a password"):
        read_sheets(packed(unpacked(ods("")) | manifest))
