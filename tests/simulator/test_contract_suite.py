"""Runs tests/contract as the owner of an org would, with a simulator for that org."""

import os
import re
import subprocess
import sys

import pytest

from tests.contract.seed import developer_org
from tests.support.shared import ROOT


def run_suite(zoho, *arguments, **variables):
    """The names of the tests, by their result."""
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-v",
        "--tb=short",
        "-p",
        "no:cacheprovider",
        "tests/contract",
        *arguments,
    ]
    env = os.environ | zoho.env | {"ZOHO_CONTRACT": "1"} | variables
    out = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True).stdout
    assert zoho.env["ZOHO_CLIENT_SECRET"] not in out and zoho.env["ZOHO_REFRESH_TOKEN"] not in out
    results = {"PASSED": set(), "FAILED": set(), "SKIPPED": set(), "ERROR": set()}
    for name, result in re.findall(r"^\S+::test_(.+?) (PASSED|FAILED|SKIPPED|ERROR)\b", out, re.MULTILINE):
        results[result].add(name)
    return results


def test_it_only_reads_unless_told(start_zoho):
    zoho = start_zoho(developer_org())
    results = run_suite(zoho, ZOHO_CONTRACT_WRITES="0")
    assert "an_unknown_user_is_204" in results["PASSED"] and "a_group_update_merges" in results["SKIPPED"]
    assert (results["FAILED"], results["ERROR"], zoho.writes) == (set(), set(), [])


@pytest.mark.parametrize("kind", ["Production", None])
def test_it_writes_only_where_zoho_says_that_it_is_not_production(start_zoho, kind):
    zoho = start_zoho(developer_org())
    zoho.inject_reply(200, {"org": [{"id": "1", "type": kind}]}, path="/org", times=None)
    results = run_suite(zoho, "-k", "writes", ZOHO_CONTRACT_WRITES="1", ZOHO_ENVIRONMENT="sandbox")
    assert "a_group_update_merges" in results["ERROR"]
    assert (results["PASSED"], zoho.writes) == (set(), [])


def test_it_names_each_wrong_guess_and_puts_people_back(start_zoho):
    switches = {"list_deleted": False, "count_gap": 1, "require_first_name": True, "collapse_spaces": True}
    switches |= {"standard_profile": "locked", "include_types": "optional"}
    zoho = start_zoho(developer_org(), **switches, group_put="overwrite", nested_groups="drop")

    def people():
        keys = ("email", "status", "role", "profile", "first_name")
        return [[*map(user.get, keys), user.get("city")] for user in zoho.snapshot()["users"]]

    before = people()
    results = run_suite(zoho, ZOHO_CONTRACT_WRITES="1")
    assert results["FAILED"] - {"what_doctor_assumes[count]"} == {
        "all_users_lists_deleted_users",
        "the_count_is_that_of_the_list",
        "an_invitation_needs_no_first_name",
        "a_first_name_can_be_cleared",
        "inner_spaces_of_a_name_are_kept",
        "standard_can_be_updated",
        "team_profiles_are_listed_only_on_request",
        "a_group_update_merges",
        "a_source_sent_with_delete_leaves",
        "child_territories_go_by_subordinates",
        "a_group_can_be_written_into_a_group",
    }
    assert (results["SKIPPED"], results["ERROR"]) == (set(), set())
    assert people()[: len(before)] == before
    assert {status for _, status, *_ in people()[len(before) :]} == {"disabled"}
