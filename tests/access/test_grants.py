"""What grants add up to."""

from datetime import date

from zoho_access import OrgView, Person
from zoho_access.kinds.base.grants import ACCESS, Access, Grant, holds

PEOPLE = (
    Person(email="both", role="R", profile="P"),
    Person(email="named", profile="P"),
    Person(email="role alone", role="R"),
    Person(email="gone", role="R", profile="P", status="inactive"),
)
VIEW = OrgView(source="zoho", as_of=date(2027, 1, 10), users=PEOPLE)


def test_a_grant_may_need_a_second_token_and_lead_to_another_that_does():
    grants = [
        Grant(holds("role", "R"), "first", "the role", needs=holds("profile", "P")),
        Grant(("named", "gone"), "listed"),
        Grant("listed", "first", "the list", needs=holds("profile", "P")),
        Grant(ACCESS, "second", needs="first"),
    ]
    access = Access(VIEW, grants)
    assert access.people_with("first") == access.people_with("second") == ["both", "named"]
    assert access.ways(PEOPLE[1])["first"] == ["the list"] and "first" not in access.ways(PEOPLE[2])


def test_a_circle_ends_and_a_doubt_is_passed_on():
    access = Access(VIEW, [Grant(holds("role", "R"), "a", sure=False), Grant("a", "b"), Grant("b", "a")])
    held = access.held_by(access.class_of(PEOPLE[0]))
    assert set(access.tokens.among(held.possible & ~held.sure)) == {"a", "b"}
