"""Small orgs and files for tests that are about one thing."""

from textwrap import dedent

from zoho_access.simulator import example_company, generate_company

# Everybody in `tidy_company`, with room for one more user or key after it.
TIDY_FILE = """\
defaults: {profile: Standard, role: Sales}
users:
  ada@example.com: {role: CEO, profile: Administrator}
  omar@example.com: {role: Support Manager, profile: Administrator}
  ines@example.com: {role: Sales Manager}
  bo@example.com: {}
  dara@example.com: {}
  emil@example.com: {}
  lena@example.com: {}
"""


def tidy_company():
    """Seven people of the example company, all as TIDY_FILE has them. Ada is the super admin and the token's user."""
    company = example_company()
    company["users"] = [user for user in company["users"] if f"  {user['email']}:" in TIDY_FILE]
    roles = {role["name"]: {"id": role["id"]} for role in company["roles"]}
    next(user for user in company["users"] if user["email"] == "bo@example.com")["role"] = roles["Sales"]
    company["user_groups"] = company["user_groups"][:1]
    return company


def declare(folder, more="", **users):
    """Writes TIDY_FILE as access.yaml, with these users' entries replaced (None removes) and `more` after it."""
    lines = [line for line in TIDY_FILE.splitlines() if line.strip().partition("@")[0] not in users]
    lines += [f"  {name}@example.com: {{{entry}}}" for name, entry in users.items() if entry is not None]
    (folder / "access.yaml").write_text("\n".join([*lines, dedent(more)]), encoding="utf-8")


def found(plan):
    """Each finding as (rule, subject), with example.com left off."""
    return [(each.rule, each.subject.removesuffix("@example.com")) for each in plan.findings]


def reorg(folder, people, managers=0, *, change="role: Support", edition="enterprise"):
    """An org whose `people` are all in Sales, and an access.yaml that gives each of them `change`.

    The first `managers` of them lead the others, and cannot move to Support before or after their reports.
    """
    company = generate_company(people + 1)
    company["org"]["license_details"]["paid_type"] = edition
    boss, *staff = company["users"]
    ids = {each["name"]: {"id": each["id"]} for each in company["roles"] + company["profiles"]}
    for number, user in enumerate(staff):
        manager = None if not managers else boss if number < managers else staff[number % managers]
        user.update(role=ids["Sales"], profile=ids["Standard"], Reporting_To=manager and {"id": manager["id"]})
    lines = [f"  {boss['email']}: {{profile: Administrator}}", *(f"  {each['email']}: {{{change}}}" for each in staff)]
    (folder / "access.yaml").write_text("\n".join(["users:", *lines, ""]), encoding="utf-8")
    return company


def territory_change(folder, size):
    """Half of the people leave a territory, and the other half join it."""
    company, leavers = _swap_members(folder, size, "territories")
    territories = [{"id": "7001", "name": "Europe", "user_ids": leavers}]
    return company | {"territories_enabled": True, "territories": territories}


def group_change(folder, size):
    """The same for a group. With more than 200 members it is a manual change."""
    company, leavers = _swap_members(folder, size, "groups")
    sources = [{"type": "users", "source": {"id": each}} for each in leavers]
    return company | {"user_groups": [{"id": "7001", "name": "Europe", "sources": sources}]}


def _swap_members(folder, size, section):
    company = reorg(folder, size, change="role: Sales")
    staff = company["users"][1:]
    with (folder / "access.yaml").open("a", encoding="utf-8") as file:
        file.write(f"{section}:\n  Europe:\n    users:\n")
        file.writelines(f"      - {each['email']}\n" for each in staff[1::2])
    return company, [each["id"] for each in staff[::2]]
