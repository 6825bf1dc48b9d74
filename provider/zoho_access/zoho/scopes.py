"""The OAuth scopes that each job needs."""

READ = {
    "users": "ZohoCRM.users.READ",
    "org": "ZohoCRM.org.READ",
    "profiles": "ZohoCRM.settings.profiles.READ",
    "roles": "ZohoCRM.settings.roles.READ",
    "user_groups": "ZohoCRM.settings.user_groups.READ",
    "territories": "ZohoCRM.settings.territories.READ",
    "__features": "ZohoCRM.features.READ",
}
WRITE_USERS = ("ZohoCRM.users.CREATE", "ZohoCRM.users.UPDATE")
WRITE_OBJECTS = {
    "roles": ("ZohoCRM.settings.roles.ALL",),
    "profiles": ("ZohoCRM.settings.profiles.ALL",),
    "user_groups": ("ZohoCRM.settings.user_groups.ALL",),
    "territories": ("ZohoCRM.settings.territories.ALL", "ZohoCRM.users.ALL"),
}

FOR_PLAN = tuple(READ.values())
FOR_USER_CHANGES = FOR_PLAN + WRITE_USERS
FOR_ALL_CHANGES = (READ["org"], READ["__features"], *(scope for each in WRITE_OBJECTS.values() for scope in each))


def needed_for(method: str, path: str) -> str:
    collection = path.removeprefix("/settings").split("/")[1]
    if method == "GET":
        return READ[collection]
    if collection == "users":
        return WRITE_USERS[method != "POST"]
    return " and ".join(WRITE_OBJECTS[collection])
