"""Writes one staff list in each format, for the org of drifted_org.py. 1% of its people have left."""

import csv
import json
import os
import subprocess
import sys
import zipfile
from datetime import date, timedelta
from io import BytesIO
from pathlib import Path

ROWS = 100_000
FILES = {"CSV": "staff.csv", "Excel": "staff.xlsx", "SCIM": "staff.json"}
HEADER = (
    *("Employee #", "First Name", "Last Name", "Work Email", "Department"),
    *("Status", "Hire Date", "Termination Date", "Address", "Pay"),
)
_NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def write_lists(folder):
    """In another process, since a child's peak memory starts from its parent's."""
    subprocess.run([sys.executable, __file__], cwd=folder, check=True)
    return {name: folder / file for name, file in FILES.items()}


def by_cpu_time(run):
    """Reading a list waits for nothing, and a small difference of two wall times would be mostly noise."""

    def timed():
        before, cost, after = os.times(), run(), os.times()
        spent = after.children_user + after.children_system - before.children_user - before.children_system
        return cost._replace(seconds=spent)

    return timed


def rows():
    for number in range(ROWS):
        hired, has_left = date(2010, 1, 1) + timedelta(number % 4000), number % 100 == 99
        names = f"First{number % 500}", f"Last{number % 5000}", f"user{number:06}@example.com"
        standing = "Inactive" if has_left else "Active", str(hired), str(hired + timedelta(400)) if has_left else ""
        yield number, *names, "Sales", *standing, f"{number} Long Street", 40_000 + number


def write_workbook(path):
    """With shared texts, as Excel saves them. openpyxl lends the other parts, and would take long over the rows."""
    import openpyxl

    texts = {}

    def cell(place, value):
        if isinstance(value, int):
            return f'<c r="{place}"><v>{value}</v></c>'
        return f'<c r="{place}" t="s"><v>{texts.setdefault(value, len(texts))}</v></c>' if value else ""

    def line(number, row):
        cells = (cell(f"{letter}{number}", value) for letter, value in zip("ABCDEFGHIJ", row, strict=True))
        return f'<row r="{number}">{"".join(cells)}</row>'

    lines = "".join(line(*each) for each in enumerate([HEADER, *rows()], 1))
    openpyxl.Workbook().save(empty := BytesIO())
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        parts = {name: source.read(name) for name in source.namelist()}
        parts["xl/worksheets/sheet1.xml"] = f"<worksheet {_NAMESPACE}><sheetData>{lines}</sheetData></worksheet>"
        parts["xl/sharedStrings.xml"] = (
            f"<sst {_NAMESPACE}>{''.join(f'<si><t>{each}</t></si>' for each in texts)}</sst>"
        )
        for name, content in parts.items():
            target.writestr(name, content)


def scim_user(number, first_name, last_name, email, department, status, *_):
    enterprise = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"
    return {
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User", enterprise],
        "id": f"u-{number}",
        "userName": email,
        "active": status == "Active",
        "name": {"givenName": first_name, "familyName": last_name},
        "emails": [{"value": email, "type": "work", "primary": True}],
        enterprise: {"employeeNumber": str(number), "department": department},
    }


if __name__ == "__main__":
    with Path(FILES["CSV"]).open("w", newline="") as stream:
        csv.writer(stream).writerows([HEADER, *rows()])
    write_workbook(FILES["Excel"])
    Path(FILES["SCIM"]).write_text(json.dumps({"totalResults": ROWS, "Resources": [scim_user(*row) for row in rows()]}))
