"""Random orgs and random access files over the same few names, so that they overlap and differ in every way."""

import json
import random

from zoho_access.simulator.permissions import default_permissions

EMAILS = [f"u{number}@example.com" for number in range(10)]
ROLES = ["Top", "North", "South", "Desk", "Field"]
CUSTOM_PROFILES = ["Ops", "Agent"]
PROFILES = ["Administrator", "Standard", *CUSTOM_PROFILES]
GROUPS = ["Deals", "Voice"]
TERRITORIES = ["Europe", "Asia"]
SWITCHES = ["Manage_Users", "Export_Leads", "Export_Deals", "Import_Cases"]
DEFAULTS = ["private", "public_read_only", "public_read_write", "public"]
FIELD_PERMISSIONS = ["hidden", "read_only", "read_write"]
FIELDS = ["Last_Name", "Email", "Phone"]  # of Contacts; the first is mandatory
RULES = {"Big": 1000, "Huge": 9000}  # of Deals, each with its least amount


def _some(chance, names, likelihood):
    return [name for name in names if chance.random() < likelihood]


def _tree(chance, names):
    """Each name's parent. The first is the top."""
    order = [names[0], *chance.sample(names[1:], len(names) - 1)]
    return {name: chance.choice(order[:place]) if place else None for place, name in enumerate(order)}


def _at_or_above(parents, role):
    return [role, *_at_or_above(parents, parents[role])] if role else []


def _id(name):
    return str(1000 + [*EMAILS, *ROLES, *PROFILES, *GROUPS, *TERRITORIES].index(name))


def _ref(name):
    return {"id": _id(name)} if name else None


def random_org(seed):
    """A simulator's seed. u0 is the super admin, and the token is theirs or u1's."""
    chance = random.Random(f"org {seed}")
    parents = _tree(chance, [ROLES[0], *_some(chance, ROLES[1:], 0.8)])
    profiles = PROFILES[:2] + _some(chance, CUSTOM_PROFILES, 0.8)
    users = {}
    for email in EMAILS[:2] + _some(chance, EMAILS[2:], 0.75):
        boss = email in EMAILS[:2]
        role = "Top" if boss else chance.choice(list(parents))
        managers = [each for each, row in users.items() if row["role"] in map(_ref, _at_or_above(parents, role))]
        users[email] = {
            "id": _id(email),
            "email": chance.choice([email, email.upper()]),
            "first_name": "Kim",
            "last_name": chance.choice(["Ash", "Birch"]),
            "Modified_Time": "2024-02-05T09:00:00+01:00",
            "Quota": chance.choice([10, 20, None]) if users else 10,
            "city": chance.choice(["Lyon", "Oslo", None]),
            "status": "active" if boss else chance.choices(["active", "disabled", "deleted"], [6, 2, 1])[0],
            "confirm": boss or chance.random() < 0.85,
            "role": _ref(role),
            "profile": _ref("Administrator" if boss else chance.choice([*profiles, "Standard"])),
            "Reporting_To": _ref(chance.choice([None, *managers])),
        }
    hierarchy = chance.choices(["Reporting_To_Hierarchy", "Role_Hierarchy"], [5, 1])[0]
    for user in users.values() if hierarchy == "Role_Hierarchy" else ():
        del user["Reporting_To"]
    edition = chance.choices(["enterprise", "zohooneenterprise"], [7, 1])[0]
    org = {
        "org": {
            "primary_email": EMAILS[0],
            "hierarchy_preferences": {"type": hierarchy},
            "license_details": {"paid_type": edition},
        },
        "current_user_id": _id(chance.choice(EMAILS[:2])),
        "free_licences": chance.choice([0, 1, 10, 10]),
        "users": list(users.values()),
        "roles": [
            {**_ref(name), "name": name, "reporting_to": _ref(parent), "share_with_peers": chance.random() < 0.5}
            for name, parent in parents.items()
        ],
        "profiles": [_live_profile(chance, name) for name in profiles],
        "user_groups": [
            {**_ref(name), "name": name, "sources": _sources(chance, users, parents)}
            for name in _some(chance, GROUPS, 0.7)
        ],
        "territories": [
            {**_ref(name), "name": name, "user_ids": [*map(_id, _some(chance, users, 0.3))]} for name in TERRITORIES
        ],
    }
    return org | _live_sharing(random.Random(f"sharing {seed}"), seed, org)


def _rule_terms(seed, name):
    """Whom a rule is for. The org and the file of one seed agree on it."""
    chance = random.Random(f"rule {seed} {name}")
    kind = chance.choice(["roles", "roles_and_subordinates", "groups", "all_users"])
    return kind, chance.choice(GROUPS if kind == "groups" else ROLES), chance.random() < 0.4


def _live_sharing(chance, seed, org):
    rules, known = [], {each["name"] for each in org["roles"] + org["user_groups"]}
    for number, (name, least) in enumerate(RULES.items()):
        kind, party, superiors = _rule_terms(seed, name)
        to = {"type": kind.partition("_and_")[0], "resource": {**_ref(party), "name": party}}
        rule = {
            "id": str(2000 + number),
            "name": name,
            "module": {"api_name": "Deals"},
            "criteria": {"field": "Amount", "comparator": "greater_than", "value": str(least)},
            "shared_to": {"type": kind} if kind == "all_users" else to | {"subordinates": "_and_" in kind},
            "superiors_allowed": superiors,
            "status": chance.choice(["active", "inactive"]),
        }
        rules += [rule] if party in known else []
    fields = [
        {
            "api_name": name,
            "system_mandatory": name == FIELDS[0],
            "profiles": [
                {"id": each["id"], "permission_type": chance.choice(FIELD_PERMISSIONS)}
                for each in (org["profiles"][1:] if name != FIELDS[0] else ())
            ],
        }
        for name in FIELDS
    ]
    for profile in _some(chance, org["profiles"][2:], 0.3):
        for permission in (each for each in profile["permissions_details"] if each["name"].endswith("_Contacts")):
            permission["enabled"] = False
    modules = ("Contacts", "Deals", "Leads")
    defaults = [{"module": {"api_name": name}, "share_type": chance.choice(DEFAULTS)} for name in modules]
    return {"data_sharing": defaults, "sharing_rules": rules, "fields": {"Contacts": fields}}


def _declared_sharing(seed):
    chance, rules = random.Random(f"declared sharing {seed}"), {}
    for name in _some(chance, RULES, 0.85):
        kind, party, superiors = _rule_terms(seed, name)
        rules[name] = {
            "where": {"field": "Amount", "greater_than": RULES[name] + chance.choice([0, 0, 0, 1, -1])},
            "to": kind if kind == "all_users" else {kind: party},
            "superiors": superiors,
            "active": chance.random() < 0.5,
        }
    fields = {
        name: {profile: chance.choice(FIELD_PERMISSIONS) for profile in _some(chance, PROFILES[1:], 0.6)}
        for name in FIELDS
    }
    sections = {
        "sharing": {"Leads": chance.choice(DEFAULTS), "Deals": {"default": chance.choice(DEFAULTS), "rules": rules}},
        "field_permissions": {"Contacts": fields},
    }
    return {section: sections[section] for section in _some(chance, sections, 0.6)}


def random_behaviour(seed):
    """The simulator's switches, for each way in which Zoho may turn out to behave."""
    chance = random.Random(f"behaviour {seed}")
    switches = ("typed_fields", "require_first_name", "reorder_lists", "rename_time_zones", "collapse_spaces")
    return {name: chance.random() < 0.5 for name in (*switches, "clone_keeps_locks")} | {
        "read_delay": chance.choice([0, 0, 0.03]),
        "group_put": chance.choice(["merge", "replace", "overwrite"]),
        "include_types": chance.choice(["optional", "needed", "refused"]),
        "standard_profile": chance.choice(["editable", "editable", "locked"]),
        "computation_calls": chance.choice([0, 1, 2]),
        "computation_blocks": chance.choice(["module", "org"]),
    }


def _live_profile(chance, name):
    admin = name == "Administrator"
    switches = {} if admin else {switch: chance.random() < 0.3 for switch in SWITCHES}
    return {**_ref(name), "name": name, "permissions_details": default_permissions(admin=admin, overrides=switches)}


def _sources(chance, users, roles):
    return [{"type": "users", "source": _ref(email)} for email in _some(chance, users, 0.3)] + [
        {"type": "roles", "source": _ref(role), "subordinates": chance.random() < 0.5}
        for role in _some(chance, roles, 0.3)
    ]


def random_file(seed):
    """An access file as a dict. Its reporting lines fit its own role tree."""
    chance = random.Random(f"file {seed}")
    parents = _tree(chance, ROLES)
    users = {}
    for email in EMAILS[:2] + _some(chance, EMAILS[2:], 0.85):
        users[email] = _declared_user(chance, email, users, parents)
    document = {
        "users": users,
        "unmanaged": chance.choice(["report", "deactivate"]),
        "admin_profiles": _some(chance, CUSTOM_PROFILES, 0.15),
        "guards": {
            "min_admins": chance.choice([1, 1, 2, 2, 3]),
            "max_removals": chance.choice([2, 10, 10, 10]),
            "max_removal_percent": chance.choice([25, 100, 100, 100]),
        },
    }
    active = [email for email, user in users.items() if user.get("status") != "inactive"]
    sections = {
        "roles": {
            name: {"reports_to": parent, "share_with_peers": chance.random() < 0.5} for name, parent in parents.items()
        },
        "profiles": {
            name: {"permissions": {switch: chance.random() < 0.35 for switch in _some(chance, SWITCHES, 0.7)}}
            for name in PROFILES[1:]
        }
        | {"Administrator": {}},
        "groups": {name: _declared_members(chance, active) for name in GROUPS},
        "territories": {name: {"users": _some(chance, active, 0.3)} for name in TERRITORIES},
    }
    return document | {section: sections[section] for section in _some(chance, sections, 0.7)} | _declared_sharing(seed)


def _declared_user(chance, email, earlier, parents):
    usually_boss = email in EMAILS[:2] and chance.random() < (0.97 if email == EMAILS[0] else 0.8)
    if not usually_boss and chance.random() < 0.15:
        return {"status": "inactive"}
    role = "Top" if email in EMAILS[:2] else chance.choice(ROLES)
    managers = [each for each, user in earlier.items() if user.get("role") in _at_or_above(parents, role)]
    optional = {
        "last_name": chance.choice(["Ash", "Birch"]),
        "fields": {"city": chance.choice(["Lyon", "Oslo"]), "Quota": chance.choice([10, 20])},
    }
    return {
        "first_name": "Kim",
        "role": role,
        "profile": "Administrator" if usually_boss else chance.choice([*PROFILES, "Standard"]),
        "reports_to": chance.choice([None, *managers]),
        **{key: optional[key] for key in _some(chance, optional, 0.5)},
    }


def _declared_members(chance, active):
    roles = _some(chance, ROLES, 0.3)
    with_subordinates = _some(chance, roles, 0.5)
    return {
        "users": _some(chance, active, 0.3),
        "roles": [role for role in roles if role not in with_subordinates],
        "roles_and_subordinates": with_subordinates,
    }


def write(folder, document):
    path = folder / "access.yaml"
    path.write_text(json.dumps(document, indent=1), encoding="utf-8")
    return path
