"""Effects between two revisions of the file, which says only part of what Zoho holds."""

from datetime import date

import pytest

from zoho_access.access_file.load import load_bytes
from zoho_access.review.effects import effects_between

DAY = date(2027, 1, 10)
BO = "bo@example.com"
PROFILES = """
profiles:
  Helpdesk: {"*": false, View_Cases: true}
  Standard: {"*": false, View_Cases: true, export leads: true}
  Open: {View_Cases: true}
  Closed: {Export_Leads: false}
  Wide: {"*": false, View_Cases: true, Export_*: true}
"""
ROLES = """
roles:
  CEO: {reports_to: null, share_with_peers: false}
  Lead: {reports_to: CEO, share_with_peers: false}
  Sales: {reports_to: Lead, share_with_peers: false}
"""


def file(bo, more=PROFILES + ROLES):
    entry = "" if bo is None else f"  {BO}: {{{bo}}}\n"
    return f"users:\n  ada@example.com: {{role: CEO, profile: Administrator}}\n{entry}{more}"


def of(subject, before, after):
    """Their gains, losses, possible gains and possible losses."""
    found = effects_between(*(load_bytes({"access.yaml": each.encode()}) for each in (before, after)), DAY)
    sides = ([(e.gains, e.loses) for e in side if subject in e.subjects] or [((), ())] for side in found[:2])
    return tuple(" ".join(words) for (side,) in sides for words in side)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("profile: Helpdesk", "profile: standard", ("permission:Export_Leads", "", "", "")),
        ("profile: Standard", "profile: Helpdesk", ("", "permission:Export_Leads", "", "")),
        ("profile: Standard", "profile: Wide", ("permission:Export_*", "", "", "")),
        ("role: Sales", "role: Lead", ("role:Sales", "", "", "")),
        ("role: Sales", "role: SALES", ("", "", "", "")),
        ("profile: Standard", "", ("", "", "", "")),
        ("profile: Standard", None, ("", "", "", "")),
        (
            "profile: Helpdesk",
            "profile: Helpdesk, elevated: {profile: Standard, from: 2027-05-01, until: 2027-05-02}",
            ("permission:Export_Leads", "", "", ""),
        ),
        (
            "profile: Helpdesk, elevated: {profile: Standard, until: 2027-05-02}",
            "profile: Standard",
            ("permission:Export_Leads", "", "", ""),
        ),
        (None, "role: Sales, profile: Helpdesk, from: 2028-01-01", ("access permission:View_Cases", "", "", "")),
        ("profile: Helpdesk, until: 2027-02-01", "profile: Helpdesk", ("access permission:View_Cases", "", "", "")),
        ("profile: Helpdesk", "profile: Helpdesk, status: inactive", ("", "access permission:View_Cases", "", "")),
        ("profile: Helpdesk, id: '1'", "profile: Helpdesk, id: '2'", ("access permission:View_Cases", "", "", "")),
    ],
)
def test_a_changed_entry(before, after, expected):
    assert of(BO, file(before), file(after)) == expected


@pytest.mark.parametrize("pattern", ["Export_L*", "Export_?eads", "Export_[LM]eads", "Export_[LM]*"])
def test_every_sort_of_pattern_grants_what_it_fits(pattern):
    more = f"{PROFILES}  Odd: {{'*': false, View_Cases: true, '{pattern}': true}}\n"
    gains, *rest = of(BO, file("profile: Helpdesk", more), file("profile: Odd", more))
    assert (set(gains.split()), rest) == ({"permission:Export_Leads", f"permission:{pattern}"}, ["", "", ""])


def test_what_the_file_leaves_open_is_a_possible_gain_and_never_a_sure_loss():
    gains, loses, may_gain, _ = of(BO, file("profile: Closed"), file("profile: Open"))
    assert (gains, loses, may_gain) == ("permission:View_Cases", "", "permission:Export_Leads unlisted:profile:Open")
    _, loses, _, may_lose = of(BO, file("profile: Standard"), file("profile: Open"))
    assert (loses, may_lose) == ("", "permission:Export_Leads")
    before, after = file("role: A, profile: P", ""), file("role: B, profile: Q", "")
    assert of(BO, before, after) == ("", "", "unlisted:profile:Q unlisted:role:B", "")


def test_the_administrator_has_every_permission():
    assert of(BO, file("profile: Administrator"), file("profile: Wide"))[0] == ""
    assert of(BO, file("profile: Wide"), file("profile: Administrator"))[0] == "admin permission:*"


def test_an_edit_elsewhere_reaches_people():
    bo, groups = "role: Sales, profile: Helpdesk", "groups: {Desk: {roles_and_subordinates: [Lead]}}\n"
    moved = (PROFILES + ROLES).replace("Sales: {reports_to: Lead", "Sales: {reports_to: CEO")
    assert of(BO, file(bo, moved + groups), file(bo) + groups) == ("group:Desk", "", "", "")
    assert of(BO, file(bo), file(bo) + "admin_profiles: [Helpdesk]")[0] == "admin"
    assert of("cy@example.com", file(bo), file(bo) + "groups: {Desk: [cy@example.com]}")[0] == "group:Desk"


def test_only_what_apply_would_take_is_a_loss():
    bo, more = "role: Lead, profile: Standard", "groups: {Desk: [bo@example.com]}\nadmin_profiles: [Standard]\n"
    assert of(BO, file(bo) + more, file(bo, PROFILES)) == ("", "", "", "")
    assert of(BO, file(bo), file(bo, ""))[:2] == ("", "")
    assert of(BO, file(bo), file(None) + "unmanaged: deactivate")[1].startswith("access permission:")


def test_a_review_leads_with_people(cli, write, commit):
    write("access.yaml", file("role: Sales, profile: Helpdesk"))
    commit()
    write("access.yaml", file("role: Lead, profile: Standard"))
    for format in ("text", "markdown", "html"):
        text = cli("review", "--base=main", "--format", format, expect=0).out
        assert text.index("1 person gains: export leads, the records of Sales") < text.index("goes from Helpdesk")
        assert "do not cover groups" in text
    gains = ["permission:Export_Leads", "role:Sales"]
    plan = cli("review", "--base=main", "--format=json", "--strict", expect=0).json
    assert (plan["effects"], plan["not_checked"]) == ([{"subjects": [BO], "gains": gains, "loses": []}], [])
