from gpu_pfsp.formats.workbook.files import read_sheets
from tests.formats.forms import workbook
from tests.formats.workbook.files.packing import SAVED, cells, repacked, written


def with_results(*results, mode="auto"):
    def fill(book):
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write("A1", 0)
        for column, result in enumerate(results, 1):
            sheet.write_formula(0, column, f"=A1*{column}", None, result)

    return written(fill)


def test_openpyxl_saves_no_value():
    data = workbook(Plan=[[5, "=A1*2"]])
    assert cells(data) == {1: ["5", "=A1*2"]}
    assert cells(repacked(data, b"<v />", b"<v>10</v>")) == {1: ["5", "10"]}
    assert cells(repacked(data, b"<f>A1*2</f>", b'<f t="shared" si="0"/>')) == {1: ["5", "=..."]}


def test_a_saved_empty_text_is_an_empty_cell():
    data = repacked(workbook(Plan=[[5, "=A1*2"]]), b'r="B1"', b'r="B1" t="str"')
    assert cells(data) == {1: ["5"]}
    assert cells(repacked(data, b"<v />", b"")) == {1: ["5", "=A1*2"]}


def test_xlsxwriter_saves_zeros():
    for mode in ("auto", "manual"):
        assert cells(with_results(0, 0, mode=mode)) == {1: ["0", "=A1*1", "=A1*2"]}


def test_a_zero_among_other_results_is_a_zero():
    assert cells(with_results(0, 7, 0)) == {1: ["0", "0", "7", "0"]}


def test_the_zeros_of_a_spreadsheet_program_are_trusted():
    data = repacked(with_results(0), b' fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert cells(data) == {1: ["0", "0"]}


def test_xlwt_saves_empty_texts():
    data = (SAVED / "xlwt.xls").read_bytes()
    assert cells(data) == {1: ["5", "=..."], 3: ["=..."]}
    assert [sheet.visibility for sheet in read_sheets(data)] == ["visible", "very hidden"]


def test_an_ods_formula_without_a_value():
    data = (SAVED / "libreoffice.ods").read_bytes()
    for unsaved in (b"/>", b' office:value-type="float"><text:p/></table:table-cell>'):
        changed = repacked(data, b'&quot;)"><text:p/></table:table-cell>', b'&quot;)"' + unsaved)
        assert read_sheets(changed)[1].rows[2].cells == ["", "B", "=...", "4"]
