"""Where Zoho's OpenAPI files are known to be wrong or behind: a pattern for the departure, and the reason."""

import re

_USER = r"(POST /users|PUT /users/{}) users\[\]"
_GROUP = r"(POST|PUT) /settings/user_groups\S* user_groups\[\]"
_PROFILE = r"(POST|PUT) /settings/profiles/\S+ profiles\[\]"
_STAMPS = "id|created_by|created_time|modified_by|modified_time"

KNOWN_DEFECTS = {
    r"GET /users(/actions/count)? \?type=(AllUsers|DeletedUsers|AdminUsers|ActiveConfirmedAdmins): enum": (
        "The enum lacks four of the ten types that Zoho's page on Get Users lists."
    ),
    r"GET /users \?include_lite_users: unknown|GET /settings/profiles \?include_types: unknown": (
        "These came with Team users, and are in Zoho's later OpenAPI 3.1 edition."
    ),
    r"GET /settings/(profiles|territories/{}/users) \?(page|per_page): unknown": (
        "Zoho's own sample replies to both calls are paged."
    ),
    rf"{_USER}\.(email|website|first_name|last_name): pattern": (
        "The patterns make test data: an email is nine characters, @, five characters and .com, and a name is Latin."
    ),
    rf"{_USER}\.(time_zone: type|(date_format|number_separator): enum)": (
        "Zoho's own sample reply has a text for the zone, and values that the enums lack."
    ),
    rf"{_USER}\.(?!Reporting_to|Role|Profile|Status|Email)[A-Z]\w*: unknown": "An org's custom fields are in no file.",
    rf"{_USER}\.Reporting_To: null": "The later edition clears a manager with null.",
    r"PUT /users/{} users\[\]\.first_name: null": (
        "Zoho's sample reply has users without one. Zoho may still refuse to clear it, and the plan says so."
    ),
    rf"{_PROFILE}\.({_STAMPS}|description|display_label|sections|category): missing"
    rf"|{_PROFILE}\.permissions_details\[\]\.(name|display_label|module): missing"
    r"|POST /settings/profiles/\S+ profiles\[\]\.permissions_details: missing"
    r"|PUT /settings/profiles/{} profiles\[\]\.(name|permissions_details): missing"
    rf"|{_GROUP}\.({_STAMPS}|description|sources|sources_count): missing"
    rf"|{_GROUP}\.sources\[\]\.(subordinates|sub_territories|source\.name): missing"
    r"|(POST|PUT) /settings/roles\S* roles\[\]\.reporting_to\.name: missing"
    rf"|PUT /settings/territories(/{{}})? territories\[\]\.[\w.]+: missing"
    r"|PUT /settings/modules/{} modules\[\]\.(?!id:)[\w.$]+: missing"  # sent only by tests/kinds/tab.py
    r"|PATCH /settings/fields\S* fields\[\]\.((?!profiles|id:)[\w.]+|profiles\[\]\.name): missing": (
        "A request has the schema of the reply, and so must hold keys that only Zoho can fill in."
    ),
    rf"{_GROUP}\.sources\[\]\._delete: unknown": "Zoho's page on updating a group removes a member with it.",
    rf"{_GROUP}\.sources\[\]\.type: enum": (
        "The enum lacks `groups`, though the same file counts the groups in a group."
    ),
    r"\w+ /settings/data_sharing/rules\S* \?(module=\w+|page=\d+): enum": (
        "The enums hold the values of somebody's test run, such as Campaigns as the only module."
    ),
}
_KNOWN = re.compile("|".join(f"(?:{pattern})" for pattern in KNOWN_DEFECTS))


def unexplained(departures):
    return [each for each in departures if not _KNOWN.fullmatch(each)]
