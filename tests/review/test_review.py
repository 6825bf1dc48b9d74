import shlex
import subprocess

import pytest

from tests.support.command import Command

ADA = "users:\n  ada@example.com: {profile: Administrator}\n"
BO = "  bo@example.com: {profile: Administrator}\n"
LIMIT = "policies: {max-admins: 1}\n"
RULE = "from zoho_access import rule\n@rule\ndef mine(org):\n    return []\n"


@pytest.fixture
def base(write, commit):
    write("access.yaml", LIMIT + ADA)
    commit()


def review(cli, *arguments, base="main", expect):
    plan = cli("review", f"--base={base}", "--format=json", *arguments, expect=expect).json
    changes = [(each["kind"], each["subject"]) for each in plan["access_changes"]]
    return changes, [(each["rule"], each["subject"], each["introduced"]) for each in plan["findings"]]


NEW_ADMIN = ([("new-admin", "bo@example.com")], [("max-admins", "org", True)])


def test_no_change_passes(base, cli):
    assert "Nobody gains or loses access." in cli("review", "--base", "HEAD", expect=0).out


def test_a_limit_cannot_be_raised_and_used_unnoticed(base, cli, write):
    write("access.yaml", LIMIT + ADA + BO)
    assert review(cli, expect=2) == NEW_ADMIN
    waiver = "waivers: [{rule: loosened-control, subject: '*', reason: Trust me, until: 2999-01-01}]\n"
    write("access.yaml", LIMIT.replace("1", "2") + waiver + ADA + BO)
    assert review(cli, expect=2)[1] == [
        ("loosened-control", "policy:max-admins", True),
        ("loosened-control", "waiver:loosened-control", True),
    ]


def test_what_the_base_gained_since_the_fork_is_not_laid_to_the_change(base, cli, git, write, commit):
    git("branch", "work")
    write("access.yaml", ADA + BO)
    commit()
    git("switch", "work")
    assert review(cli, expect=0) == ([], [])
    git("merge", "--no-commit", "--no-ff", "main")
    assert review(cli, expect=0) == ([], [])


@pytest.mark.parametrize("staged", [True, False])
def test_a_renamed_file_is_compared_with_its_old_self(base, cli, git, folder, write, staged):
    (folder / "access.yaml").unlink()
    write("crm/zoho ü.yaml", LIMIT + ADA + BO)
    if staged:
        git("add", "--all")
        assert "renamed to crm/zoho ü.yaml" in cli("review", "--base=main", expect=1).err
    assert review(cli, "-f", "crm/zoho ü.yaml", expect=2) == NEW_ADMIN
    assert "Compared with access.yaml" in cli("review", "--base=main", "-f", "crm").err


def test_a_file_split_into_a_folder_changes_nothing(write, commit, cli, git):
    write("access.yaml", LIMIT + ADA)
    write("other.yaml", "services: {}")
    commit()
    git("rm", "access.yaml", "other.yaml")
    write("access/users.yaml", ADA)
    write("access/rules.yaml", LIMIT)
    assert review(cli, "-f", "access", expect=0) == ([], [])


def test_a_file_moved_into_the_folder_grants_what_it_holds(write, commit, cli, git):
    write("access/a.yaml", LIMIT + ADA)
    write("access/.hidden/b.yaml", "not: ours")
    write("drafts/b.yaml", "users:\n" + BO)
    commit()
    git("mv", "drafts/b.yaml", "access")
    assert review(cli, "-f", "access", expect=2) == NEW_ADMIN


@pytest.mark.parametrize(
    ("steps", "paths"),
    [
        (["mv drafts/draft.yaml more.yaml"], "access.yaml more.yaml"),
        (["mv drafts more"], "access.yaml more"),
        (["mv drafts/draft.yaml more.yaml", "reset"], "access.yaml more.yaml"),
        (["mv drafts/draft.yaml more.yaml", "mv access.yaml new.yaml"], "new.yaml more.yaml"),
        (["mv drafts/draft.yaml more.yaml", "rm access.yaml"], "more.yaml"),
        (["mv drafts/draft.yaml more.yaml"], "more.yaml"),
    ],
)
def test_a_draft_does_not_stand_in_for_a_new_path(base, write, commit, cli, git, steps, paths):
    write("drafts/draft.yaml", "users:\n" + BO)
    commit()
    for step in steps:
        git(*step.split())
    assert ("new-admin", "bo@example.com") in review(cli, *(f"-f{path}" for path in paths.split()), expect=None)[0]


def test_the_default_name_is_no_proof_beside_another_access_file(write, commit, cli, git):
    write("real.yaml", ADA)
    write("access.yaml", "users:\n" + BO)
    commit()
    git("mv", "access.yaml", "more.yaml")
    for paths in (["-freal.yaml", "-fmore.yaml"], ["-fmore.yaml"]):
        assert review(cli, *paths, expect=0)[0] == [("new-admin", "bo@example.com")]


def test_a_file_in_doubt_still_gives_up_its_controls_and_its_waivers_excuse_nothing(write, commit, cli, git):
    waiver = "waivers: [{rule: loosened-control, subject: '*', reason: Trust me, until: 2999-01-01}]\n"
    write("old.yaml", waiver + LIMIT + ADA + "  cy@example.com: {}\n")
    commit()
    git("mv", "old.yaml", "new.yaml")
    assert review(cli, "-fold.yaml", "-fnew.yaml", expect=0) == ([], [])
    write("new.yaml", waiver + ADA)
    assert review(cli, "-fnew.yaml", expect=2) == (
        [("new-admin", "ada@example.com"), ("loss", "cy@example.com")],
        [("loosened-control", "policy:max-admins", True)],
    )
    assert "not known whether old.yaml was in use at main" in cli("review", "--base=main", "-fnew.yaml").err


def test_a_draft_does_not_bring_its_guards_and_waivers_in_unseen(write, commit, cli, git):
    write("access.yaml", ADA)
    waiver = "waivers: [{rule: unexpected-admin, subject: '*', reason: Trust me, until: 2999-01-01}]\n"
    write("draft.yaml", "guards: {max_removals: 999}\n" + waiver + "users:\n" + BO)
    commit()
    git("mv", "draft.yaml", "more.yaml")
    git("mv", "access.yaml", "new.yaml")
    findings = review(cli, "-fnew.yaml", "-fmore.yaml", expect=2)[1]
    assert [subject for _, subject, _ in findings] == ["guard:max_removals", "waiver:unexpected-admin"]


def test_renaming_the_only_file_with_users_lists_them_and_loosens_nothing(write, commit, cli, git):
    write("rules.yaml", LIMIT)
    write("users.yaml", ADA)
    commit()
    git("mv", "users.yaml", "people.yaml")
    assert review(cli, "-frules.yaml", "-fpeople.yaml", expect=0) == ([("new-admin", "ada@example.com")], [])


def test_a_removed_waiver_is_never_called_no_change(write, commit, cli):
    write("access.yaml", "waivers: [{rule: wrong-profile, subject: ada@*, reason: Not yet, until: 2999-01-01}]\n" + ADA)
    commit()
    write("access.yaml", ADA)
    out = cli("review", "--base=main", expect=0).out
    assert "NEW ADMIN ada@example.com" in out and "Nobody gains" not in out


def test_a_deleted_file_takes_its_controls_with_it(write, commit, cli, git):
    write("access/a.yaml", ADA)
    write("access/rules.yaml", LIMIT)
    commit()
    git("rm", "access/rules.yaml")
    for paths in (["-f", "access"], ["-f", "access/a.yaml", "-f", "access/rules.yaml"]):
        assert review(cli, *paths, expect=2) == ([], [("loosened-control", "policy:max-admins", True)])
    git("rm", "access/a.yaml")
    changes, findings = review(cli, "-f", "access", expect=2)
    assert (changes, findings[-1][1]) == ([("loss", "ada@example.com")], "section:users")
    assert "no such file" in cli("review", "--base=main", "-f", "acess", expect=1).err


def test_a_first_file_grants_everything_and_loosens_nothing(commit, write, cli):
    commit()
    write("access.yaml", "guards: {max_removals: 50}\n" + ADA)
    assert review(cli, expect=0) == ([("new-admin", "ada@example.com")], [])


def test_a_link_is_followed_in_each_revision(base, cli, folder, write, commit):
    (folder / "access.yaml").unlink()
    (folder / "access.yaml").symlink_to(write("elsewhere/real.yaml", ADA).relative_to(folder))
    assert review(cli, expect=2) == ([], [("loosened-control", "policy:max-admins", True)])
    commit()
    assert review(cli, expect=0) == ([], [])


def test_a_base_that_is_not_valid_is_never_taken_for_harmless(write, commit, cli):
    write("access.yaml", "users: [")
    commit()
    write("access.yaml", ADA)
    assert review(cli, expect=2) == ([("new-admin", "ada@example.com")], [("loosened-control", "org", None)])


def test_it_works_from_any_folder(write, commit, folder):
    write("it/crm/access.yaml", LIMIT + ADA)
    write("other/README", "")
    commit()
    path = write("it/crm/access.yaml", LIMIT + ADA + BO)
    assert review(Command(path.parent), expect=2) == NEW_ADMIN
    assert review(Command(path.parent), "-f", ".", expect=2) == NEW_ADMIN
    assert review(Command(folder / "other"), "-f", "../it", expect=2) == NEW_ADMIN
    assert review(Command(folder.parent), "-f", path, expect=2) == NEW_ADMIN


def test_an_edit_to_a_file_of_rules_is_a_loosening_and_a_move_is_not(base, write, commit, cli, git):
    write("p/a.py", RULE)
    write("p/b.py", RULE.replace("mine", "yours") + "# another rule altogether\n" * 9)
    write("p/test_a.py", "")
    commit()
    git("mv", "p/a.py", "p/c.py")
    write("p/test_a.py", "# more")
    assert review(cli, "--policy=p", expect=0) == ([], [])
    git("mv", "p/b.py", "p/_b.py")
    write("p/c.py", RULE + "#")
    assert [each[1] for each in review(cli, "--policy=p", expect=2)[1]] == ["policy:p/a.py", "policy:p/b.py"]


@pytest.mark.parametrize(
    ("ref", "error"),
    [
        ("--output=x", "takes a branch"),
        ("", "takes a branch"),
        ("mian", "git has no commit 'mian'"),
        ("main:access.yaml", "git has no commit"),
        ("main..main", "git has no commit"),
    ],
)
def test_a_wrong_ref_is_explained(base, cli, ref, error):
    assert error in cli("review", f"--base={ref}", expect=1).err


def test_a_shallow_clone_is_explained(base, git, commit, folder):
    git("switch", "--create", "work")
    commit()
    git("clone", "--depth=1", "--no-single-branch", folder.as_uri(), "clone")
    cli = Command(folder / "clone")
    for ref in ("HEAD~1", "origin/main"):
        assert "fetch-depth: 0" in cli("review", "--base", ref, expect=1).err
    assert "Did you mean 'origin/main'?" in cli("review", "--base", "main", expect=1).err


@pytest.mark.parametrize("ref", ["origin/main", "main", "origin/main~1", "v1.0", "HEAD~1"])
def test_the_advice_for_a_shallow_clone_of_one_branch_brings_the_base(base, git, commit, folder, ref):
    git("tag", "--annotate", "--message=One", "v1.0")
    git("branch", "work")
    commit()
    git("switch", "work")
    git("commit", "--allow-empty", "--message=Work")
    git("clone", "--depth=1", "--branch=work", folder.as_uri(), "clone")
    cli = Command(folder / "clone")
    advice = cli("review", "--base", ref, expect=1).err.split("`")[1]
    subprocess.run(shlex.split(advice), cwd=cli.folder, check=True, capture_output=True)
    cli("review", "--base", ref, expect=0)


def test_no_git_and_no_checkout_are_explained(write, cli, folder):
    write("access.yaml", ADA)
    assert "needs git" in cli("review", "--base=main", env={"PATH": str(folder)}, expect=1).err
    outside = {"GIT_CEILING_DIRECTORIES": str(folder.parent)}
    assert "in a git checkout" in cli("review", "--base=main", env=outside, expect=1).err


def test_plan_tells_the_change_from_older_drift(acme, company, commit, cli):
    acme.edit_user("emil@example.com", last_name="Other")
    commit()
    company("", ("Novak", "Nowak"))
    plan = cli("plan", "--base=main", "--format=json", expect=2).json
    assert [each["subject"] for each in plan["findings"] if each["introduced"]] == ["dara@example.com"]
    introduced = {each["name"]: each["introduced"] for each in plan["resource_changes"]}
    assert (introduced["dara@example.com"], introduced["emil@example.com"]) == (True, False)


def test_a_merged_loosening_shows_in_the_plan_and_does_not_stop_apply(acme, commit, cli, folder):
    commit()
    path = folder / "access.yaml"
    path.write_text(path.read_text().partition("\nroles:")[0])
    plan = cli("plan", "--base=main", "--out=plan.json", "--format=json", expect=2).json
    assert {each["rule"] for each in plan["findings"] if each["introduced"]} == {"loosened-control"}
    assert cli("apply", "plan.json", "--yes").code != 1
    assert acme.writes
