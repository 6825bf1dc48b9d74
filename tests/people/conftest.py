from datetime import date

import pytest

from zoho_access import ZohoAccessError, check
from zoho_access.access_file.load import load
from zoho_access.engine.judging import Terms, judge
from zoho_access.people.lists import StaffLists

DAY = date(2026, 3, 15)


@pytest.fixture
def staff(folder):
    """Checks a file in which Ana and Bo have access against one list, which is text or bytes."""

    def staff(content, people="{}"):
        (folder / "staff").write_bytes(content if isinstance(content, bytes) else content.encode())
        (folder / "access.yaml").write_text(f"users: [ana@example.com, bo@example.com]\npeople: {people}\n", "utf-8")
        return judge(load(["access.yaml"]), None, Terms(day=DAY, people=StaffLists(["staff"])))

    return staff


@pytest.fixture
def refusal(staff):
    def refusal(*arguments):
        with pytest.raises(ZohoAccessError) as caught:
            staff(*arguments)
        return str(caught.value)

    return refusal


@pytest.fixture
def listed(tidy, write):
    """Plans the tidy org against a list of all its people, with these rows replaced (None removes)."""

    def listed(**rows):
        everybody = dict.fromkeys(["ada", "omar", "ines", "bo", "dara", "emil", "lena"], "Active,") | rows
        lines = [f"{name}@example.com,{row}\n" for name, row in everybody.items() if row]
        return check(people=write("staff.csv", "".join(["Email,Status,Last day\n", *lines])))

    return listed
