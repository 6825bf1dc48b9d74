"""For random orgs and files in random styles: export plans clean, and accept makes any drift clean."""

import random
import re
from datetime import date

import pytest
import yaml
from msgspec.structs import replace

from zoho_access.access_file.accept.run import accept
from zoho_access.access_file.export import export
from zoho_access.access_file.load import load_bytes
from zoho_access.model.org import Group, Member, Org, Permission, Profile, Ref, Role, Territory, User
from zoho_access.plan.build import drift_plan

DAY = date(2027, 1, 10)
NAMES = ["Ada", "No", "O'Neil, Jr", "Zoë", "007", "a: b", ""]
ROLES = ["CEO", "Sales", "R&D", "null"]
PROFILES = ["Administrator", "Standard", "Ops"]


def random_user(chance, number):
    role, profile = chance.choice(ROLES[:2]), chance.choice(PROFILES)
    return User(
        id=str(number),
        email=f"u{number}@x.io",
        status=chance.choice(["active"] * 4 + ["inactive", "deleted"]) if number else "active",
        last_name=chance.choice(NAMES),
        role=Ref(role, role),
        profile=Ref(profile, profile),
        manager_id=chance.choice(["", "0"]) if number else "",
        fields={"city": chance.choice(NAMES[:2]), "zip": chance.choice(["01", None])},
    )


def random_org(chance):
    def some(items):
        return [item for item in items if chance.random() < 0.7]

    def permissions():
        names = ("Manage_Users", "Manage_Roles")
        return tuple(Permission(id=name, name=name, enabled=chance.random() < 0.2) for name in names)

    users = tuple(random_user(chance, number) for number in [0, *some(range(1, 8))])
    members = [*(Member("users", user.id) for user in users), Member("roles", "Sales")]
    return Org(
        users=users,
        roles=tuple(
            Role(id=name, name=name, parent_id="" if name == "CEO" else "CEO", share_with_peers=chance.random() < 0.5)
            for name in [*ROLES[:2], *some(ROLES[2:])]
        ),
        roles_listed=True,
        profiles=tuple(
            Profile(id=name, name=name, builtin_admin=name == PROFILES[0], permissions=permissions())
            for name in PROFILES
        ),
        profiles_listed=True,
        groups=tuple(Group(id=name, name=name, members=tuple(some(members))) for name in some(["G", "H: I"])),
        territories=tuple(
            Territory(id=name, name=name, user_ids=tuple(some([user.id for user in users]))) for name in some("TU")
        ),
        territories_enabled=True,
    )


def restyled(chance, text):
    """The same access, written another way: anchors, templates, dates, lists, other widths and comments."""
    data = yaml.safe_load(text)
    shared = {}
    data["templates"] = {}
    for number, (email, user) in enumerate(data["users"].items()):
        if chance.random() < 0.5:
            user["fields"] = shared.setdefault(str(user["fields"]), user["fields"])
        if chance.random() < 0.3:
            data["templates"][f"t{number}"] = {key: user.pop(key) for key in ("role", "fields")}
            user["template"] = f"t{number}"
        if chance.random() < 0.2:
            user[chance.choice(["from", "until"])] = chance.choice(["2027-01-01", "2027-02-01"])
        if chance.random() < 0.2:
            user["elevated"] = {"profile": "Ops", "until": chance.choice(["2027-01-01", "2027-02-01"])}
        if chance.random() < 0.2:
            data["users"][email] = shared.setdefault("user" if number else "boss", user)
    if chance.random() < 0.5:
        data["users"] = [{"email": email, **user} for email, user in data["users"].items()]
    style = {"default_flow_style": chance.choice([True, False, None]), "indent": chance.choice([2, 4])}
    lines = yaml.safe_dump(data, width=1000, canonical=chance.random() < 0.1, sort_keys=False, **style).splitlines()
    lines = [f"{line}  # note {number}" if chance.random() < 0.4 else line for number, line in enumerate(lines)]
    return chance.choice(["\n", "\r\n"]).join([*lines, ""])


def accepted(text, org, subjects=()):
    return accept({"a": text.encode()}, org, lambda desired: drift_plan(desired, org, DAY), subjects)


@pytest.mark.parametrize("seed", range(30))
def test_an_export_plans_clean(seed):
    org = random_org(random.Random(seed))
    assert drift_plan(load_bytes({"a": export(org).encode()}), org, DAY).failing == []


@pytest.mark.parametrize("seed", range(100))
def test_accept_then_plan_is_clean_and_keeps_every_comment(seed):
    chance = random.Random(seed)
    text, org = restyled(chance, export(random_org(chance), ids=False)), random_org(chance)
    result = accepted(text, org)
    if names := [name for held in result.held_back for name in held.names]:
        result = accepted(result.after["a"].decode(), org, names)
        result = accepted(result.after["a"].decode(), org)
    plan = drift_plan(load_bytes(result.after), org, DAY)
    guesses = {each.subject for each in plan.findings if each.rule == "likely-rename"}
    assert guesses <= {each.subject for each in result.held_back}
    assert guesses or plan.failing == []
    assert re.findall(r"# note \d+", result.after["a"].decode()) == re.findall(r"# note \d+", text)


@pytest.mark.parametrize("seed", range(30))
def test_lines_before_and_after_the_drifted_user_are_identical(seed):
    chance = random.Random(seed)
    org = random_org(chance)
    text = (
        accepted(restyled(chance, export(org, ids=False)), org, [user.subject for user in org.users])
        .after["a"]
        .decode()
    )
    boss, *others = org.users
    after = accepted(text, replace(org, users=(replace(boss, last_name="New"), *others)), [boss.email]).after["a"]
    lines, new_lines = text.splitlines(keepends=True), after.decode().splitlines(keepends=True)
    assert "New" in after.decode()
    assert len(new_lines) == len(lines)
    assert sum(old != new for old, new in zip(lines, new_lines, strict=True)) == 1
