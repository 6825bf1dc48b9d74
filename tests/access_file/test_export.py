import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from zoho_access.access_file.export import export
from zoho_access.access_file.load import load_bytes
from zoho_access.model.org import Group, Member, Org, OrgInfo, Permission, Profile, Ref, Role, Territory, User

MANAGE = (Permission(id="1", name="Manage_Users", enabled=True), Permission(id="2", name="Manage_Roles", enabled=False))
ORG = Org(
    info=OrgInfo(id="0123"),
    datacenter="eu",
    users=(
        User(id="2", email="Bo@example.com", status="active", last_name="No", manager_id="1", fields={"zip": "01"}),
        User(id="1", email="ada@example.com", status="active", role=Ref("r1", "CEO"), manager_id="", first_name=""),
        User(id="3", email="cy@example.com", status="inactive", profile=Ref("p2", "Ops"), manager_id="4"),
        User(id="4", email="bo@example.com", status="deleted"),
        User(id="5", email="gone@example.com", status="deleted"),
        User(id="6", email="", status="active", last_name="Two\nlines"),
        User(id="7", email="odd@example.com", status="unknown", zoho_status="frozen"),
    ),
    roles=(Role(id="r2", name="Sales", parent_id="r1", share_with_peers=True), Role(id="r1", name="CEO", parent_id="")),
    roles_listed=True,
    profiles=(
        Profile(id="p1", name="Administrator", builtin_admin=True, permissions=MANAGE),
        Profile(id="p2", name="Ops", permissions=MANAGE),
    ),
    profiles_listed=True,
    groups=(
        Group(id="g1", name="Desk", members=(Member("users", "2"), Member("users", "3"), Member("roles", "r2"))),
        Group(id="g2", name="Empty"),
    ),
    territories=(Territory(id="t1", name="France", user_ids=("2", "1")),),
    territories_enabled=True,
)


def test_the_whole_file():
    assert export(ORG, ids=False).splitlines() == [
        "version: 1",
        "org: {datacenter: eu}",
        "admin_profiles: [Ops]",
        "",
        "users:",
        "  ada@example.com: {first_name: null, role: CEO, reports_to: null}",
        '  bo@example.com: {last_name: "No", reports_to: ada@example.com, fields: {zip: "01"}}',
        "  cy@example.com: {status: inactive, profile: Ops}",
        "  # Left out: Two\\nlines (id 6) has no usable email address.",
        "  # Left out: odd@example.com (id 7) has the unknown status 'frozen'.",
        "",
        "roles:",
        "  CEO: {reports_to: null}",
        "  Sales: {reports_to: CEO, share_with_peers: true}",
        "",
        "profiles:",
        "  Administrator: {}",
        '  Ops: {permissions: {"*": false, Manage_Users: true}}',
        "",
        "groups:",
        "  Desk: {users: [bo@example.com], roles: [Sales]}",
        "  Empty: {users: []}",
        "",
        "territories:",
        "  France: {reports_to: null, users: [ada@example.com, bo@example.com]}",
    ]


def test_ids_are_written_unless_left_out():
    lines = export(ORG).splitlines()
    assert lines[1] == 'org: {datacenter: eu, id: "0123"}'
    assert lines[5] == '  ada@example.com: {first_name: null, role: CEO, reports_to: null, id: "1"}'


def test_the_order_of_zohos_rows_does_not_matter():
    assert export(replace(ORG, users=ORG.users[::-1], roles=ORG.roles[::-1])) == export(ORG)


def test_only_what_was_read_is_written():
    org = replace(ORG, roles_listed=False, profiles_listed=False, groups=(), territories=(), territories_enabled=False)
    desired = load_bytes({"a": export(org).encode()})
    assert (desired.roles, desired.profiles, desired.groups, desired.territories) == (None, None, (), None)


def test_a_long_membership_takes_a_line_a_member():
    users = tuple(User(id=str(n), email=f"user{n}@example.com", status="active") for n in range(9))
    text = export(Org(users=users, territories=(Territory(id="t", name="All", user_ids=tuple("012345678")),)))
    assert "  All:\n    reports_to: null\n    users:\n      - user0@example.com\n" in text
    assert len(load_bytes({"a": text.encode()}).territories[0].users) == 9


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.one_of(st.text(), st.text("aNo01 :#,*&!<=~'\"\\[{-?.\n\u2028\xa0é", max_size=5)).map(str.strip).filter(bool))
@example("<<")
@example("null")
@example("1e3")
@example("2027-01-01")
def test_any_name_stays_text(name):
    user = User(id="1", email="a@example.com", status="active", last_name=name)
    text = export(Org(users=(user,), roles=(Role(id="r", name=name),), roles_listed=True))
    ours, theirs = load_bytes({"a": text.encode()}), yaml.safe_load(text)
    assert (ours.users[0].last_name, ours.roles[0].name) == (name, name)
    assert (theirs["users"]["a@example.com"]["last_name"], list(theirs["roles"])) == (name, [name])
