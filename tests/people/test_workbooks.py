import struct
import subprocess
import sys
import zipfile
from datetime import date, datetime
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

from tests.support.orgs import found

ROWS = [
    ["Staff, March"],
    [],
    [None, "Email", "Active", "Last day"],
    [None, "ana@example.com", 1, datetime(2026, 4, 3, 23, 30)],
    [None, "bo@example.com", False, date(2026, 3, 4)],
]
FOUND = [("left-company", "bo"), ("leaving-soon", "ana")]


def workbook(edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets or {"Staff": ROWS}).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(data := BytesIO())
    return data.getvalue()


def with_parts(parts):
    with zipfile.ZipFile(BytesIO(workbook())) as source, zipfile.ZipFile(data := BytesIO(), "w", 8, True, 1) as target:
        for name, pieces in ({name: [source.read(name)] for name in source.namelist()} | parts).items():
            with target.open(name, "w") as stream:
                stream.writelines(pieces)
    return data.getvalue()


def test_typed_cells_under_a_title(staff):
    plan = staff(workbook())
    assert (found(plan), plan.findings[1].actual) == (FOUND, "2026-04-03")


def test_the_old_format(staff):
    assert found(staff(Path(__file__).with_name("staff.xls").read_bytes())) == FOUND


def test_an_error_names_the_row_as_excel_does(refusal):
    rows = [[], [], ["Email", "Status"], ["bo@example.com", "Seconded"]]
    assert refusal(workbook(Staff=rows)).startswith("staff: row 4: It is not known")


def test_the_sheet_is_the_one_with_a_list(staff, refusal):
    assert staff(workbook(Cover=[["Acme"]], Blank=[], Staff=ROWS)).people.lists[0].sheet == "Staff"
    sheets = {"Old": [["Email", "Status"], ["bo@example.com", "Active"]], "New": ROWS}
    assert '`people: {sheet: "Old"}`' in refusal(workbook(**sheets))
    assert found(staff(workbook(**sheets), "{sheet: new}")) == FOUND
    assert 'no sheet "Other"' in refusal(workbook(**sheets), "{sheet: Other}")
    assert (
        found(
            staff(
                workbook(lambda book: setattr(book["Old"], "sheet_state", "hidden"), **dict(reversed(sheets.items())))
            )
        )
        == FOUND
    )


def test_a_workbook_that_unpacks_past_the_limit(refusal):
    data = with_parts({"xl/sharedStrings.xml": [b" " * 2**20] * 257})
    assert "unpacks to more than the limit of 256 MB" in refusal(data)
    understated = data.replace(struct.pack("<I", 257 * 2**20), struct.pack("<I", 100))
    assert "Is damaged" in refusal(understated)


def test_a_long_text_counts_for_each_cell_that_shares_it(refusal):
    rows = b"".join(b'<row r="%d"><c r="A%d" t="s"><v>0</v></c></row>' % (row, row) for row in range(1, 10_000))
    parts = {
        "xl/sharedStrings.xml": [b"<sst><si><t>", b"x" * 30_000, b"</t></si></sst>"],
        "xl/worksheets/sheet1.xml": [b"<worksheet><sheetData>", rows, b"</sheetData></worksheet>"],
    }
    assert "limit of 256 MB" in refusal(with_parts(parts))


def test_a_stray_cell_far_away(staff, refusal):
    assert "limit of 20,000,000 cells" in refusal(workbook(lambda book: book["Staff"].cell(50_000, 1_000, "x")))
    only_formatted = workbook(lambda book: setattr(book["Staff"].cell(50_000, 1_000), "number_format", "0.00"))
    assert found(staff(only_formatted)) == FOUND


@pytest.mark.parametrize(
    "damaged",
    [
        lambda: workbook()[:-200],
        lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
        lambda: with_parts({"xl/worksheets/sheet1.xml": [b"<worksheet><sheetData><row><c>"]}),
    ],
)
def test_a_damaged_workbook(refusal, damaged):
    assert "Is damaged, or is no Excel workbook" in refusal(damaged())


@pytest.mark.parametrize("is_workbook", [False, True])
def test_the_library_is_loaded_only_for_a_workbook(staff, is_workbook):
    staff(workbook() if is_workbook else "Email,Status\nbo@example.com,Left")
    script = (
        "import sys; from zoho_access.cli import main; sys.argv[1:] = ['validate', '--people', 'staff']\n"
        "try: sys.exit(main())\nfinally: print('python_calamine' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[-1]) == (2, str(is_workbook))
