"""Ready-made seeds: the small example company, and a generated one of any size."""

import random
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator.org import Org, named, permission_on, reference
from zoho_access.simulator.permissions import default_permissions
from zoho_access.simulator.wire import Json

_ROLE_IDS, _PROFILE_IDS, _GROUP_IDS, _TERRITORY_IDS, _RULE_IDS, _USER_IDS = (
    5_310_042_000_000_000_000 + block for block in (26_000, 27_000, 40_000, 50_000, 60_000, 100_000)
)
_SUPPORT_AGENT = {"Export_*": False, "Import_*": False, "*_Campaigns": False}
_SHARING = {"Accounts": "public_read_only", "Contacts": "public_read_only"}  # the others are as in a new org

_ROLE_PARENTS = {
    "CEO": None,
    "Sales Manager": "CEO",
    "Sales": "Sales Manager",
    "Support Manager": "CEO",
    "Support": "Support Manager",
    "Marketing": "CEO",
}
# Name, role, profile and manager, as Zoho has them. company/access.yaml says what they should be.
_PEOPLE = (
    ("Ada Byron", "CEO", "Administrator", None),
    ("Ines Moreau", "Sales Manager", "Standard", "ada"),
    ("Omar Haddad", "Support Manager", "Administrator", "ada"),
    ("Bo Lindqvist", "Sales Manager", "Standard", "ines"),
    ("Cy Okafor", "Sales", "Standard", "ines"),
    ("Dara Novak", "Sales", "Standard", "ines"),
    ("Emil Brandt", "Sales", "Standard", "ines"),
    ("Farah Aziz", "Support", "Support Agent", "omar"),
    ("Hugo Ferreira", "Support", "Support Agent", "omar"),
    ("Noor Jansen", "Support", "Support Agent", None),
    ("Kim Sato", "Marketing", "Marketing", "ada"),
    ("Lena Vogel", "Sales", "Standard", "ines"),
    ("Mallory Kane", "CEO", "Administrator", None),
)

_FIRST_NAMES = ("Alma", "Ben", "Chiara", "Dev", "Elif", "Finn", "Greta", "Hana", "Ivo", "Jules", "Kofi")
_LAST_NAMES = ("Adler", "Bianchi", "Costa", "Dubois", "Eriksen", "Fischer", "Gupta", "Horvat", "Ito")
_DEPARTMENTS = ("Sales", "Support", "Marketing", "Finance", "Operations")


class _Company:
    """Builds a seed; people are known by their mailbox, and everything else by its name."""

    def __init__(
        self, role_parents: Mapping[str, str | None], custom_profiles: Mapping[str, Mapping[str, bool]]
    ) -> None:
        self.users: dict[str, Json] = {}
        self.roles: dict[str, Json] = {}
        for name, parent in role_parents.items():
            above = reference(self.roles[parent]) if parent else None
            self.roles[name] = {"id": str(_ROLE_IDS + len(self.roles)), "name": name, "reporting_to": above}
        self.profiles: dict[str, Json] = {}
        for name in ("Administrator", "Standard", *custom_profiles):
            permissions = default_permissions(admin=name == "Administrator", overrides=custom_profiles.get(name))
            profile_id = str(_PROFILE_IDS + len(self.profiles))
            self.profiles[name] = {"id": profile_id, "name": name, "permissions_details": permissions}

    def hire(self, mailbox: str, name: str, role: str, profile: str, manager: str | None) -> Json:
        first_name, last_name = name.split()
        user = self.users[mailbox] = {
            "id": str(_USER_IDS + len(self.users)),
            "email": f"{mailbox}@example.com",
            "first_name": first_name,
            "last_name": last_name,
            "role": {"id": self.roles[role]["id"]},
            "profile": {"id": self.profiles[profile]["id"]},
            "Reporting_To": {"id": self.users[manager]["id"]} if manager else None,
            "Modified_By": {"id": str(_USER_IDS)},
        }
        return user

    def seed(self, name: str, zgid: str, **sections: Any) -> Json:
        org = {
            "company_name": name,
            "zgid": zgid,
            "hierarchy_preferences": {"type": "Reporting_To_Hierarchy"},
        }
        indexes = {"users": self.users, "roles": self.roles, "profiles": self.profiles}
        lists = {key: list(index.values()) for key, index in indexes.items()}
        return Org({"datacenter": "eu", "org": org, **lists, **sections}).state


def example_access_file() -> str:
    return files("zoho_access.simulator").joinpath("company/access.yaml").read_text(encoding="utf-8")


def example_staff_list() -> str:
    """What Acme's HR system exports. By it, Lena has left, though the file and Zoho both give her access."""
    return files("zoho_access.simulator").joinpath("company/staff.csv").read_text(encoding="utf-8")


def example_company() -> Json:
    """Acme GmbH, which has drifted from `example_access_file()` in four ways."""
    marketing = {"Export_*": False, "Manage_Users": True}
    company = _Company(_ROLE_PARENTS, {"Support Agent": _SUPPORT_AGENT, "Marketing": marketing})
    for name, role, profile, manager in _PEOPLE:
        company.hire(name.split()[0].lower(), name, role, profile, manager)
    users, roles = company.users, company.roles
    for role in ("Sales Manager", "Support"):
        roles[role]["share_with_peers"] = True
    users["cy"].update(status="disabled", Modified_Time="2025-06-30T17:05:00+02:00")
    users["noor"].update(status="deleted", Modified_Time="2025-03-14T11:20:00+01:00")
    by_omar = {"Modified_By": {"id": users["omar"]["id"]}}
    users["bo"].update(Modified_Time="2025-11-03T14:12:00+01:00")
    users["hugo"].update(by_omar, status="disabled", Modified_Time="2025-11-10T08:45:00+01:00")
    users["mallory"].update(by_omar, email="mallory@outside.example")
    users["mallory"].update(dict.fromkeys(("created_time", "Modified_Time"), "2025-11-15T23:41:00+01:00"))
    seed = company.seed(
        "Acme GmbH",
        "20071234567",
        free_licences=5,
        user_groups=_example_groups(users, roles),
        territories=_example_territories(users),
        sharing_rules=_example_rules(roles),
    )
    for row in seed["data_sharing"]:
        row["share_type"] = _SHARING.get(row["module"]["api_name"], row["share_type"])
    phone = named(seed["fields"]["Contacts"], "field", "Phone", "api_name")
    permission_on(phone, company.profiles["Support Agent"]["id"])["permission_type"] = "hidden"
    return seed


def _example_rules(roles: dict[str, Json]) -> list[Json]:
    won = [
        {"field": "Stage", "comparator": "equal", "value": "Closed Won"},
        {"field": "Amount", "comparator": "greater_than", "value": "1000"},
    ]
    rules: dict[str, Json] = {
        "Sales to support": {
            "shared_from": {"type": "roles", "resource": reference(roles["Sales"])},
            "shared_to": {"type": "roles", "resource": reference(roles["Support Manager"]), "subordinates": True},
        },
        "Won deals": {"criteria": {"group_operator": "AND", "group": won}, "shared_to": {"type": "all_users"}},
    }
    return [
        {"id": str(_RULE_IDS + position), "name": name, "module": {"api_name": "Deals"}, **rule}
        for position, (name, rule) in enumerate(rules.items())
    ]


def _example_groups(users: dict[str, Json], roles: dict[str, Json]) -> list[Json]:
    def source(kind: str, member: Json, subordinates: bool = False) -> Json:
        return {"type": kind, "source": reference(member), "subordinates": subordinates}

    groups = {
        "Deal Desk": [source("users", users["omar"]), source("roles", roles["Sales Manager"], True)],
        "Customer Voice": [source("users", users["farah"]), source("roles", roles["Marketing"])],
    }
    return [
        {"id": str(_GROUP_IDS + position), "name": name, "sources": sources}
        for position, (name, sources) in enumerate(groups.items())
    ]


def _example_territories(users: dict[str, Json]) -> list[Json]:
    # The first member is the manager.
    members = {"Europe": ["ines"], "France": ["dara", "bo"], "Germany": ["emil", "lena"]}
    return [
        {
            "id": str(_TERRITORY_IDS + position),
            "name": name,
            "manager": {"id": users[mailboxes[0]]["id"]},
            "reporting_to": {"id": str(_TERRITORY_IDS)} if position else None,
            "user_ids": [users[mailbox]["id"] for mailbox in mailboxes],
        }
        for position, (name, mailboxes) in enumerate(members.items())
    ]


def generate_company(users: int, seed: int = 0) -> Json:
    """An Enterprise org of active users, the same for the same arguments. The first is the super admin."""
    if users < 1:
        raise ZohoAccessError("A company needs at least one user.")
    role_parents: dict[str, str | None] = {"CEO": None}
    for department in _DEPARTMENTS:
        role_parents |= {f"{department} Manager": "CEO", department: f"{department} Manager"}
    company = _Company(role_parents, {"Support Agent": _SUPPORT_AGENT, "Marketing": {"Export_*": False}})
    chance = random.Random(seed)
    managers: dict[str, list[str]] = {department: [] for department in _DEPARTMENTS}
    for number in range(users):
        mailbox, name = f"user{number:06}", f"{chance.choice(_FIRST_NAMES)} {chance.choice(_LAST_NAMES)}"
        department = chance.choice(_DEPARTMENTS)
        if number == 0:
            company.hire(mailbox, name, "CEO", "Administrator", None)
        elif number < 3 or not managers[department] or chance.random() < 0.05:
            profile = "Administrator" if number < 3 else "Standard"
            company.hire(mailbox, name, f"{department} Manager", profile, "user000000")
            managers[department].append(mailbox)
        else:
            profile = {"Support": "Support Agent", "Marketing": "Marketing"}.get(department, "Standard")
            company.hire(mailbox, name, department, profile, chance.choice(managers[department]))
    return company.seed("Generated Ltd", "20079876543", free_licences=max(10, users // 20))
