"""What each person can do, worked out one person at a time from the simulator's state, with none of the product."""

SORTS = {"access", "admin", "permission", "role", "group", "territory", "module", "sharing-rule", "field"}
PREFIXES = {"roles": "role", "groups": "group", "territories": "territory"}
PREFIXES |= {"default sharing": "module", "sharing rules": "sharing-rule", "field permissions": "field"}
_ACTIONS = {
    "public_read_only": ["read"],
    "public_read_write": ["read", "write"],
    "public": ["read", "write", "delete"],
    "read_only": ["read"],
    "read_write": ["read", "write"],
}
_ADMIN_PERMISSIONS = {"permission:Manage_Users", "permission:Manage_Roles", "permission:Manage_Profiles"}


def everybody(state, admin_profiles=()):
    """The words of each user who is not deleted, by email."""
    users = (user for user in state["users"] if user["status"] != "deleted")
    return {user["email"].lower(): can(state, user, admin_profiles) for user in users}


def can(state, user, admin_profiles):
    if user["status"] != "active":
        return set()
    profile = next(each for each in state["profiles"] if each["id"] == user["profile"]["id"])
    enabled = (each["name"] for each in profile["permissions_details"] if each["enabled"])
    words = {"access", *(f"permission:{name.removeprefix('Crm_Implied_')}" for name in enabled)}
    if profile["name"] in ("Administrator", *admin_profiles) or words & _ADMIN_PERMISSIONS:
        words.add("admin")
    own = user["role"]["id"]
    for role in state["roles"]:
        if own in _above(state["roles"], role["id"]) or (own == role["id"] and role["share_with_peers"]):
            words.add(f"role:{role['name']}")
    territories = {each["id"] for each in state["territories"] if user["id"] in each["user_ids"]}
    for territory in state["territories"]:
        if territories & {territory["id"], *_above(state["territories"], territory["id"])}:
            words.add(f"territory:{territory['name']}")
    words |= {f"group:{each['name']}" for each in state["user_groups"] if _is_in(state, each, user, territories)}
    return words | _of_records(state, user, profile)


def _of_records(state, user, profile):
    """Of fields, it knows only those of Contacts."""
    barred = {each["name"].partition("_View_")[2] for each in profile["permissions_details"] if not each["enabled"]}
    words = set()
    for row in (each for each in state["data_sharing"] if each["module"]["api_name"] not in barred):
        words |= {f"module:{row['module']['api_name']}:{action}" for action in _ACTIONS.get(row["share_type"], ())}
    for rule in (each for each in state["sharing_rules"] if each["module"]["api_name"] not in barred):
        if rule["status"] == "active" and _receives(state, rule, user):
            words.add(f"sharing-rule:{rule['module']['api_name']}/{rule['name']}")
    for field in state["fields"]["Contacts"] if "Contacts" not in barred else ():
        held = next(each["permission_type"] for each in field["profiles"] if each["id"] == profile["id"])
        words |= {f"field:Contacts.{field['api_name']}:{action}" for action in _ACTIONS.get(held, ())}
    return words


def _receives(state, rule, user):
    to, own = rule["shared_to"], user["role"]["id"]
    if to["type"] == "all_users":
        return True
    key = to["resource"]["id"]
    if to["type"] == "roles":
        direct, roles = own == key or (to["subordinates"] and key in _above(state["roles"], own)), [key]
    else:
        group = next(each for each in state["user_groups"] if each["id"] == key)
        members = [
            each
            for each in state["users"]
            if each["status"] == "active"
            if _is_in(state, group, each, {t["id"] for t in state["territories"] if each["id"] in t["user_ids"]})
        ]
        direct, roles = user in members, [each["role"]["id"] for each in members]
    return direct or (rule["superiors_allowed"] and any(own in _above(state["roles"], each) for each in roles))


def is_known(word):
    return word.partition(":")[0] in SORTS and (not word.startswith("field:") or word.startswith("field:Contacts."))


def _above(tree, node_id):
    parent = next(each for each in tree if each["id"] == node_id).get("reporting_to")
    return [parent["id"], *_above(tree, parent["id"])] if parent else []


def _is_in(state, group, user, territories):
    held = {"users": {user["id"]}, "roles": {user["role"]["id"]}, "territories": territories}
    for source in group["sources"]:
        kind, source_id = source["type"], source["source"]["id"]
        if kind == "groups":
            inner = next(each for each in state["user_groups"] if each["id"] == source_id)
            found = _is_in(state, inner, user, territories)
        else:
            wide = kind != "users" and (source.get("subordinates") or source.get("sub_territories"))
            found = any(source_id in (each, *(_above(state[kind], each) if wide else ())) for each in held[kind])
        if found:
            return True
    return False


def shifts(before, after, without=()):
    """Each person's gains and losses, less the words that begin with one of `without`."""
    found = {}
    for email in before.keys() | after.keys():
        then, now = ({w for w in side.get(email, ()) if w.partition(":")[0] not in without} for side in (before, after))
        if then != now:
            found[email] = (now - then, then - now)
    return found


def listed(effects):
    """The product's effects in the shape that `shifts` gives."""
    found = {}
    for each in effects:
        gains, loses = (set(filter(is_known, words)) for words in (each.gains, each.loses))
        found |= dict.fromkeys(each.subjects if gains or loses else (), (gains, loses))
    return found
