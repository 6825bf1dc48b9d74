from datetime import date

from zoho_access import try_rule

from .admins import admins_have_an_owner, elevations_give_a_reason
from .outsiders import outsiders_have_a_last_day

DAY = date(2027, 1, 10)


def subjects(rule, access_file):
    return [finding.subject for finding in try_rule(rule, access_file, as_of=DAY)]


def test_only_an_admin_needs_an_owner():
    users = """
        users:
          ada@example.com: {profile: Administrator, meta: {owner: it@example.com}}
          bo@example.com: {profile: Administrator}
          cy@example.com: {profile: Standard}
    """
    assert subjects(admins_have_an_owner, users) == ["bo@example.com"]


def test_an_elevation_needs_a_reason_until_it_ends():
    users = """
        defaults: {profile: Standard}
        users:
          ada@example.com: {elevated: {profile: Administrator, until: 2027-01-12, reason: Migration}}
          bo@example.com: {elevated: {profile: Administrator, until: 2027-01-12}}
          cy@example.com: {elevated: {profile: Administrator, until: 2027-01-09}}
    """
    assert subjects(elevations_give_a_reason, users) == ["bo@example.com"]


def test_an_outsider_needs_a_last_day_that_is_near():
    users = """
        users:
          ada@example.com: {}
          bo@partner.example: {until: 2027-03-01}
          cy@partner.example: {}
          di@partner.example: {until: 2030-01-01}
    """
    assert subjects(outsiders_have_a_last_day, users) == ["cy@partner.example", "di@partner.example"]
