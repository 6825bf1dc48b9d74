"""The OAuth scopes that each job needs."""

from collections.abc import Collection

READ = {
    "users": "ZohoCRM.users.READ",
    "org": "ZohoCRM.org.READ",
    "profiles": "ZohoCRM.settings.profiles.READ",
    "roles": "ZohoCRM.settings.roles.READ",
    "user_groups": "ZohoCRM.settings.user_groups.READ",
    "territories": "ZohoCRM.settings.territories.READ",
    "__features": "ZohoCRM.features.READ",
}
_CREATE_AND_UPDATE = {
    "users": "ZohoCRM.users",
    "roles": "ZohoCRM.settings.roles",
    "profiles": "ZohoCRM.settings.profiles",
    "user_groups": "ZohoCRM.settings.user_groups",
}
WRITE = {collection: (f"{name}.CREATE", f"{name}.UPDATE") for collection, name in _CREATE_AND_UPDATE.items()}
# Zoho names nothing narrower for a territory's members.
WRITE["territories"] = ("ZohoCRM.settings.territories.ALL", "ZohoCRM.users.ALL")
_COLLECTIONS = {
    "user": "users",
    "role": "roles",
    "profile": "profiles",
    "group": "user_groups",
    "territory": "territories",
}


def for_changes(kinds: Collection[str]) -> tuple[str, ...]:
    """To read everything, and to write these kinds of change and no other."""
    return (*READ.values(), *(scope for kind, name in _COLLECTIONS.items() if kind in kinds for scope in WRITE[name]))


FOR_PLAN = for_changes(())
FOR_USER_CHANGES = for_changes(["user"])
FOR_SETTINGS_CHANGES = for_changes(["user", "role", "profile", "group"])
FOR_ALL_CHANGES = for_changes(_COLLECTIONS)


def needed_for(method: str, path: str) -> str:
    collection = path.removeprefix("/settings").split("/")[1]
    if method == "GET":
        return READ[collection]
    return WRITE[collection][method != "POST"] if collection in _CREATE_AND_UPDATE else " and ".join(WRITE[collection])
