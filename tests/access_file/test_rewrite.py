from textwrap import dedent

import pytest

from zoho_access.access_file.accept.renames import with_renames
from zoho_access.access_file.accept.rewrite import rewrite
from zoho_access.access_file.accept.updates import Update, entries, entry_key, unintended
from zoho_access.access_file.load import load_bytes
from zoho_access.model.errors import InputError

ADA = "users: [a@x.io]\n"
ROLE = ("users", "a@x.io", {"role": "New"})
CITY = ("users", "b@x.io", {"fields": {"city": "Nice"}})
NEW_USER = ("users", "n@x.io", {"role": "R", "last_name": "No"})


def members(*emails):
    return "groups", "G", {"users": tuple(f"{name}@x.io" for name in emails)}


def rewritten(sources, *changes):
    desired = load_bytes(sources)
    declared = entries(desired)
    updates = [Update(section, name, declared.get(entry_key(section, name)), new) for section, name, new in changes]
    result = rewrite(sources, desired, updates)
    assert unintended(desired, updates, load_bytes(result)) == []
    return result


# Each case is the text before, the change, and the text after; | ends a line.
CASES = {
    "block value": ("users:|  a@x.io:|    Role:  'Old'  # why|", ROLE, "users:|  a@x.io:|    Role:  New  # why|"),
    "flow key added": ("users:|  a@x.io: {id: 1}  # c|", ROLE, "users:|  a@x.io: {id: 1, role: New}  # c|"),
    "empty entry": ("users:|  a@x.io:  # c|", ROLE, "users:|  a@x.io: {role: New}  # c|"),
    "entry with no colon": ("users: {a@x.io, b@x.io}", ROLE, "users: {a@x.io: {role: New}, b@x.io}"),
    "after an empty value": ("users:|  a@x.io: {id: }|", ROLE, "users:|  a@x.io: {id: , role: New }|"),
    "explicit key removed": (
        ADA + "groups:|  ? G|  : {}|  ? H|  : {}|",
        ("groups", "G", None),
        ADA + "groups:|  ? H|  : {}|",
    ),
    "bare email": ("users:|- a@x.io # c", ROLE, "users:|- {email: a@x.io, role: New} # c"),
    "list entry": ("users:|- email: a@x.io # c", ROLE, "users:|- email: a@x.io # c|  role: New"),
    "tabs": ("users:|\t- email: a@x.io|", ROLE, "users:|\t- email: a@x.io|\t\trole: New|"),
    "from the defaults": (
        "defaults: {role: Old}|users:|  a@x.io: {}|",
        ROLE,
        "defaults: {role: Old}|users:|  a@x.io: {role: New}|",
    ),
    "folded text": (
        "users:|  a@x.io:|    role: >- # c|      Old # text||    id: 1|",
        ROLE,
        "users:|  a@x.io:|    role: New  # c||    id: 1|",
    ),
    "alias": (
        "users:|  b@x.io: &b {role: Old}|  a@x.io: *b|",
        ROLE,
        "users:|  b@x.io: &b {role: Old}|  a@x.io: {<<: *b, role: New}|",
    ),
    "owner of an anchor": (
        "users:|  a@x.io: &a # c|    role: Old|  b@x.io: *a|",
        ROLE,
        "users:|  a@x.io:|    <<: &a # c|      role: Old|    role: New|  b@x.io: *a|",
    ),
    "owner of an anchored value": (
        "users:|- email: a@x.io|  role: &r Old|- {email: b@x.io, role: *r}|",
        ROLE,
        "users:|- <<:|    email: a@x.io|    role: &r Old|  role: New|- {email: b@x.io, role: *r}|",
    ),
    "fields by merge key": (
        "users:|  a@x.io: &a {fields: {city: X, zip: '1'}}|  b@x.io: {<<: *a}|",
        CITY,
        "users:|  a@x.io: &a {fields: {city: X, zip: '1'}}|  b@x.io: {<<: *a, fields: {city: Nice, zip: \"1\"}}|",
    ),
    "fields by alias": (
        "users:|  a@x.io: {fields: &f {city: X}}|  b@x.io: {fields: *f}|",
        CITY,
        "users:|  a@x.io: {fields: &f {city: X}}|  b@x.io: {fields: {<<: *f, city: Nice}}|",
    ),
    "elevation cancelled": (
        "users:|  a@x.io:|    elevated: # one|      profile: 'A # no' # two|"
        "      until: 2027-01-01 # three|    profile: P|",
        ("users", "a@x.io", {"elevated": None}),
        "users:|  a@x.io:|    elevated: null  # one|      # two|      # three|    profile: P|",
    ),
    "new user in block style": (
        "users:|    a@x.io:|        role: R|        # of a||# next|version: 1|",
        NEW_USER,
        "users:|    a@x.io:|        role: R|        # of a|"
        '    n@x.io:|        role: R|        last_name: "No"||# next|version: 1|',
    ),
    "new user in a list": (
        "users:|  - email: a@x.io|",
        NEW_USER,
        'users:|  - email: a@x.io|  - email: n@x.io|    role: R|    last_name: "No"|',
    ),
    "new group": (ADA + "groups: # c|", members("a"), ADA + "groups: {G: {users: [a@x.io]}} # c|"),
    "last group removed": (
        ADA + "groups:|  G: # one|    users: [] # two|",
        ("groups", "G", None),
        ADA + "groups: {}|  # one|  # two|",
    ),
    "block members": (
        ADA + "groups:|  G:|    - a@x.io # left|    - B@x.io|",
        members("b", "c"),
        ADA + "groups:|  G:|    # left|    - B@x.io|    - c@x.io|",
    ),
    "flow members": (ADA + "groups: {G: [a@x.io, b@x.io, c@x.io]}", members("b"), ADA + "groups: {G: [b@x.io]}"),
    "flow member swapped": (
        ADA + "groups: {G: [a@x.io, b@x.io]}",
        members("a", "c"),
        ADA + "groups: {G: [a@x.io, c@x.io]}",
    ),
    "flow members on lines": (
        ADA + "groups:|  G: [|    a@x.io, # one|    b@x.io # two|  ]|",
        members("b", "c"),
        ADA + "groups:|  G: [|    # one|    b@x.io, # two|    c@x.io|  ]|",
    ),
    "permissions": (
        ADA + "profiles:|  P:|    Api Access: yes|    permissions: {Export_*: false}|",
        ("profiles", "P", {"permissions": {"Api_Access": False, "Export_Leads": True}}),
        ADA + "profiles:|  P:|    Api Access: false|    permissions: {Export_*: false, Export_Leads: true}|",
    ),
    "admin profiles": (ADA + "admin_profiles: A|", ("admin_profiles", "B", {}), ADA + "admin_profiles: [A, B]|"),
}


@pytest.mark.parametrize(("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")])
@pytest.mark.parametrize("case", CASES)
def test_only_what_is_needed_changes(case, newline, encoding):
    before, change, after = CASES[case]
    before, after = (f"# é 🙂|{text}".replace("\n", "|").replace("|", newline) for text in (before, after))
    result = rewritten({"a": before.encode(encoding)}, change)["a"]
    assert result.decode(encoding) == after
    assert result == after.encode(encoding)


def test_mixed_line_ends_stay():
    text = b"\nusers: [a@x.io]\rgroups:\r  G: {}\r  H: {}\r"
    assert rewritten({"a": text}, ("groups", "G", None))["a"] == text.replace(b"  G: {}\r", b"")


def test_what_a_code_page_cannot_hold_is_escaped():
    result = rewritten({"a": "users: {a@x.io: {role: é}}".encode("cp1252")}, ("users", "a@x.io", {"last_name": "é李"}))
    assert result["a"] == 'users: {a@x.io: {role: é, last_name: "é\\u674E"}}'.encode("cp1252")


def test_a_new_user_joins_the_file_of_their_role():
    sources = {"a": b"users:\n  a@x.io: {role: Q}\n", "b": b"users:\n  b@x.io: {role: r}\n"}
    assert rewritten(sources, NEW_USER) == sources | {"b": sources["b"] + b'  n@x.io: {role: R, last_name: "No"}\n'}


def test_an_entry_that_only_an_alias_stands_for_is_refused():
    text = """
        users:
          b@x.io: {meta: &more {a@x.io: {role: Old}}}
          <<: *more
    """
    with pytest.raises(InputError, match="Edit it by hand"):
        rewritten({"a": dedent(text).encode()}, ROLE)


def test_the_proof_notices_any_other_change(read):
    before = read("users: {a@x.io: {role: Old}, b@x.io: {role: Old}}")
    after = read("users: {a@x.io: {role: New}, b@x.io: {role: New}}\nunmanaged: deactivate")
    assert unintended(before, [Update("users", "a@x.io", before.users[0], {"role": "New"})], after) == [
        "b@x.io",
        "unmanaged",
    ]


@pytest.mark.parametrize(("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")])
@pytest.mark.parametrize(
    "text",
    [
        "users:|  a@x.io: {id: 1, email: a@x.io}  # one|  b@x.io: {last_name: é 🙂, reports_to: a@x.io}|",
        "users:|\t- email: a@x.io|\t- b@x.io|groups:|\tG:|\t\t- a@x.io|",
        "users: [&boss a@x.io, {email: b@x.io, reports_to: *boss}]|",
    ],
)
def test_a_rename_changes_only_the_name(text, newline, encoding):
    before = text.replace("|", newline)
    after = with_renames({"a": before.encode(encoding)}, {("user", "a@x.io"): "z@x.io"})["a"]
    assert after == before.replace("a@x.io", "z@x.io").encode(encoding)
