import csv
import io

import pytest

from tests.report import samples
from zoho_access.report import render
from zoho_access.report.csv import table


def read(text, **options):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline=""), **options))


def test_has_a_mark_a_header_and_the_verdict_first():
    text = render(samples.drifted(), "csv")
    assert text.startswith("\ufefftype,status,severity,rule,subject,")
    assert text.count("\ufeff") == 1
    assert text.count("\n") == text.count("\r\n")
    header, *rest = read(text)
    rows = [dict(zip(header, row, strict=True)) for row in rest]
    assert (rows[0]["type"], rows[0]["status"]) == ("verdict", "drift")
    role = next(row for row in rows if row["rule"] == "wrong-role")
    assert [role[key] for key in ("status", "desired", "actual", "line")] == ["failing", "Sales", "CEO", "8"]
    assert (rows[-1]["type"], rows[-1]["message"]) == ("change", "role: CEO -> Sales")


@pytest.mark.parametrize("delimiter", [",", ";"])
@pytest.mark.parametrize("text", [*samples.HOSTILE, "+1", "-1", "@a", "  =1", "\t=1", "\uff1d1", 'a;"=1'])
def test_no_cell_is_a_formula_whichever_way_excel_splits(text, delimiter):
    rows = read(render(samples.hostile(text), "csv"), delimiter=delimiter)
    assert [cell for row in rows for cell in row if cell.lstrip().startswith((*"=+-@\uff1d",))] == []


def test_values_that_excel_would_change_stay_text():
    changed, kept = ["01234", "3652397000000281001", "1E5", "1-2"], ["Zoë", "12", "0", "2027-01-10", 'a,"b"']
    assert read(table([changed, kept])) == [[f"'{value}" for value in changed], kept]
