"""The work for each member does not grow with their number. Work is counted in function calls, not timed."""

import cProfile
import pstats

import pytest

from tests.support.orgs import group_change, territory_change
from zoho_access import apply_plan, check


def calls_for_each_member(start_zoho, folder, make_company, size, status):
    start_zoho(make_company(folder, size))
    check()  # imports and caches are no part of the work
    with cProfile.Profile() as profile:
        result = apply_plan(check())
    assert {each.status for each in result.outcomes} == {status}
    counts = pstats.Stats(profile).stats.items()
    return sum(row[1] for (path, _, _), row in counts if "zoho_access" in path and "simulator" not in path) / size


@pytest.mark.parametrize(
    ("make_company", "small", "status"), [(territory_change, 100, "done"), (group_change, 410, "manual")]
)
def test_plan_and_apply_are_linear_in_the_members(start_zoho, folder, make_company, small, status):
    few, many = (calls_for_each_member(start_zoho, folder, make_company, size, status) for size in (small, small * 4))
    assert many < few * 1.2
