"""Lists as systems export them, and as people then save them."""

import json
import re

import pytest

from tests.support.orgs import found

BO_LEFT = [("left-company", "bo")]
PLAIN = "Name,Email,Status\nZoë,ana@example.com,Active\nBo,bo@example.com,Inactive\n"
# A header, a row of somebody who is here, and one of somebody who has left. @ stands for the email.
EXPORTS = {
    "Zoho People": (
        "Email ID,Other Email,Employee Status,Date of joining,Date of Exit",
        "@,a@home.example,Active,01-Feb-2020,",
        "@,,Resigned,01-Feb-2020,04-Mar-2026",
    ),
    "Zoho People's API": ("EmailID,Reporting_To.MailID,Employeestatus,Dateofexit", "@,,Active,", "@,,Terminated,"),
    "BambooHR": (
        "Work Email,Home Email,Employment Status,Status,Termination Date",
        "@,,Full-Time,Active,0000-00-00",
        "@,,Terminated,Inactive,0000-00-00",
    ),
    "Workday": ("Work_Email,Active,Termination_Date", "@,1,", "@,0,2026-03-04-08:00"),
    "Personio": (
        "Email,Status,Termination date,Contract ends,Last day of work",
        "@,leave,,,",
        "@,active,2026-06-30T00:00:00+01:00,,2026-03-14T00:00:00+01:00",
    ),
    "Personio in German": ("E-Mail;Status;Austrittsdatum", "@;Aktiv;", "@;Aktiv;04.03.2026"),
    "Entra": (
        "userPrincipalName,mail,accountEnabled,state,alternateEmailAddress",
        "a1@acme.onmicrosoft.com,@,True,Bavaria,",
        "@,,False,Bavaria,",
    ),
    "Entra with a guest": (
        "userPrincipalName,mail,accountEnabled",
        "@,,True",
        "bo_example.com#EXT#\\@acme.onmicrosoft.com,,False",
    ),
    "Microsoft 365": ("Block credential,Display name,User principal name", "False,A,@", "True,B,@"),
    "Google": (
        "Email Address [Required],New Primary Email [UPLOAD ONLY],Status [READ ONLY],Recovery Email,Manager Email,"
        "Email Usage [READ ONLY],New Status [UPLOAD ONLY]",
        "@,,Active,,,0.1GB,",
        "@,,Suspended,,,0.1GB,",
    ),
    "Okta": ("User,Login,Status,Last Login", "A,@,LOCKED_OUT,", "B,@,DEPROVISIONED,"),
    "Okta's labels": ("User,Login,Status", "A,@,Password expired", "B,@,Deactivated"),
    "only a date": ("Team member e-mail,Manager email,Leaving date (dd/mm/yyyy)", "@,,", "@,,14/03/2026"),
}


@pytest.mark.parametrize(("header", "here", "left"), EXPORTS.values(), ids=EXPORTS)
def test_the_usual_exports_need_no_mapping(staff, header, here, left):
    rows = (re.sub(r"(?<![\w\\])@", f"{name}@example.com", row) for name, row in (("ana", here), ("bo", left)))
    assert found(staff("\n".join([header, *rows]).replace("\\", ""))) == BO_LEFT


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman")),
        PLAIN.replace("Zoë", "Жанна").encode("cp1251"),
        *(PLAIN.replace(",", each) for each in (";", "\t", "|", " , ", "\u00a0;")),
        *(PLAIN.replace("\n", each) for each in ("\r\n", "\r", "\n\n,,\n", ",,\n")),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Staff email list, March\nStatus,all\n\n" + PLAIN + "Total: 2\n",
        PLAIN + "\ufeff" + PLAIN,
        PLAIN.upper(),
        PLAIN.replace("Zoë", "Zo\0"),
        PLAIN.replace("Zoë", '"Ruiz,\n""Zoë"""'),
        PLAIN.replace("bo@example.com", "Bo <mailto:bo@example.com>\u200b"),
    ],
)
def test_how_it_was_saved_makes_no_difference(staff, content):
    plan = staff(content)
    (summary,) = plan.people.lists
    assert (found(plan), summary.here, summary.left, summary.without_email) == (BO_LEFT, 1, 1, 0)


def dated(ana, bo):
    return f'Email,Last day\nana@example.com,"{ana}"\nbo@example.com,"{bo}"\n'


@pytest.mark.parametrize(
    ("other", "cell", "people"),
    [
        *(("", each, "{}") for each in ("2026-04-03", "2026-04-03T00:00:00+01:00", "2026-04-03-08:00", "46115")),
        *(("", each, "{}") for each in ("2026/04/03 23:25:31", "03-Apr-2026", "3-Apr-26", "April 3, 2026", "20260403")),
        ("25/12/2026", "03/04/2026", "{}"),
        ("12/25/2026", "4/3/2026 1:25:31 PM", "{}"),
        ("12/25/26", "4/3/26", "{}"),
        ("", "03.04.2026", "{dates: day-first}"),
        ("", "04-03-2026", "{dates: month-first}"),
    ],
)
def test_dates(staff, other, cell, people):
    last = staff(dated(other, cell), people).findings[-1]
    assert (last.rule, last.subject, last.actual) == ("leaving-soon", "bo@example.com", "2026-04-03")


@pytest.mark.parametrize("cell", ["0000-00-00", "00.00.0000", "9999-12-31", "01/01/1900", "-", "N/A"])
def test_no_date(staff, cell):
    assert found(staff(dated("", cell))) == []


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        (["Active,,2026-03-15"], "leaving-soon"),
        (["Active,2020-01-01,2026-03-14"], "left-company"),
        (["Active,2025-01-01,2024-06-30"], None),
        (["Inactive,2025-01-01,2024-06-30"], "left-company"),
        (["Inactive,,2026-12-31"], "left-company"),
        (["Resigned,,2026-12-31"], "leaving-soon"),
        ([",,2024-06-30"], "left-company"),
        (["Inactive,,2024-06-30", "Active,,"], None),
        (["Active,,", "Inactive,,2024-06-30"], None),
        (["Active,,2026-04-30", "Onboarding,2026-05-01,"], None),
    ],
)
def test_status_and_dates_together(staff, rows, rule):
    lines = ["Email,Status,Hire date,Last day", "ana@example.com,Active,,", *(f"bo@example.com,{row}" for row in rows)]
    assert found(staff("\n".join(lines))) == ([(rule, "bo")] if rule else [])


@pytest.mark.parametrize(
    ("content", "cause", "cured"),
    [
        (dated("", "04/03/2026"), 'staff:3: The dates in the column "Last day" could be read two ways', BO_LEFT),
        (PLAIN.replace("Inactive", "Seconded"), 'staff:3: It is not known whether "Seconded"', []),
        (PLAIN.replace("Inactive", ""), 'staff:3: A cell in the column "Status" is empty', []),
        ("Email,Work Email,Status\nana@example.com,,Active\nbo@example.com,,Left", "fit the email equally", BO_LEFT),
        ("Email,Status,Active\nana@example.com,Active,1\nbo@example.com,Left,1", "fit the status equally", BO_LEFT),
    ],
)
def test_it_never_guesses_and_its_advice_works(staff, refusal, content, cause, cured):
    error = refusal(content)
    assert cause in error
    assert found(staff(content, re.search(r"`people: (.*?)`", error)[1])) == cured


@pytest.mark.parametrize(
    ("content", "people", "cause"),
    [
        ("Email,Name\nana@example.com,Ana", "{}", "staff:1: No column is known to hold a status or a last day"),
        ("ana@example.com,Active", "{}", "No header in the first 100 rows"),
        ("", "{}", "Is empty"),
        ('// users\n[{"userName": "bo@example.com"}]', "{}", "Is not CSV"),
        ("Line mgr email,Status\nbo@example.com,Active", "{}", "No header"),
        ("Email,Status\n", "{}", "Lists nobody"),
        ("Email,Status,status\n", "{}", "Rename or delete"),
        (PLAIN, "{columns: {until: Gone}}", 'There is no column "Gone"'),
        ("Email,Gone\nbo@example.com,yes", "{columns: {status: Gone}}", 'whether "yes"'),
        (dated("25/03/2026", "03/25/2026"), "{}", "staff:3: Some dates"),
        (dated("", "03/25/2026"), "{dates: day-first}", "is not day-first"),
        (dated("", "31/02/2026"), "{}", "is not a date"),
        (dated("", "26-03-14"), "{}", "is not a date"),
        (PLAIN.replace("Zoë", '"Zoë'), "{}", "staff:2: A quotation mark"),
        (PLAIN.replace("Zoë", "Ruiz, Zoë"), "{}", "staff:2: Has more cells than the header"),
        (PLAIN + "x" * 1_000_001, "{}", "limit of 1,000,000 characters"),
        (PLAIN + "x" * 200_000, "{}", "limit of 131,072 characters"),
        ("<html><table>", "{}", "Is not CSV"),
    ],
    ids=lambda each: each[:30],
)
def test_what_cannot_be_read(refusal, content, people, cause):
    assert cause in refusal(content, people)


def test_a_mapping(staff):
    content = "Wer,Lage,Status\nana@example.com,Inactive,Married\nbo@example.com,Fort,Single"
    assert found(staff(content, "{columns: {email: wer, status: Lage}, here: inactive, left: [FORT]}")) == BO_LEFT
    assert found(staff("Email\nana@example.com", "{columns: {status: null}}")) == [("not-in-people", "bo")]


ANA = {"userName": "ana@example.com", "active": True, "emails": [{"value": "a@home.example", "type": "home"}]}
BO = {
    "UserName": "u4",
    "Active": "False",
    "emails": [{"value": "b@old.example"}, {"value": "bo@example.com", "type": "work"}],
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("document", [{"totalResults": 2, "startIndex": 1, "Resources": [ANA, BO]}, [ANA, BO]])
def test_scim(staff, document, encoding):
    assert found(staff(json.dumps(document).encode(encoding))) == BO_LEFT


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"totalResults": 3, "Resources": [ANA, BO]}, "one page of a longer SCIM list: it has 2 of 3 users"),
        ({"nextCursor": "x", "Resources": [ANA, BO]}, "one page"),
        ({"startIndex": 3, "Resources": [ANA, BO]}, "one page"),
        ({"totalResults": 0}, "Lists nobody"),
        ([ANA, {"userName": "bo@example.com"}], 'user 2: A cell in the column "active" is empty'),
        ({"value": [{"mail": "bo@example.com"}]}, "no SCIM list"),
        ({"Resources": [1]}, "no SCIM list"),
    ],
)
def test_scim_that_is_not_whole(refusal, document, cause):
    assert cause in refusal(json.dumps(document))


def test_scim_that_is_cut_short(refusal):
    assert "damaged or cut short" in refusal(json.dumps([ANA, BO], indent=1)[:-9])
