from tests.pulumi.observing import findings, held, invitations, zoho_resources
from zoho_access.simulator import generate_company

SALES = "role='Sales', profile='Standard'"
ACTIVE = ("active", "Sales", "Standard")


def bot(name="bot", email="bot@example.com", more=""):
    return f"bot = User({name!r}, email={email!r}, {SALES}, {more})\npulumi.export('id', bot.id)\n"


def test_a_user_from_invitation_to_deactivation(tidy, project):
    more = "last_name='Bot', fields={'zip': 1234}, until=__import__('datetime').date(2999, 1, 1)"
    project.write(bot(more=more))
    first_id = project.up().outputs["id"]
    row = tidy.user("bot@example.com")
    assert (row["id"], row["last_name"], row["zip"]) == (first_id, "Bot", "1234")
    project.preview(expect_no_changes=True)

    tidy.edit_user("bot@example.com", profile="Administrator", zip="9")
    preview = project.preview()
    assert preview.changes == {"update": 1}
    assert [rule for _, rule, _ in findings(preview)] == ["unexpected-admin", "wrong-field"]
    assert project.run("refresh").changes == {"update": 1}
    recorded = zoho_resources(project.state())["bot"]["outputs"]
    assert (recorded["profile"], recorded["fields"]) == ("Administrator", {"zip": "9"})
    project.up()
    assert held(tidy, "bot@example.com") == ACTIVE and tidy.user("bot@example.com")["zip"] == "1234"
    project.run("refresh", expect_no_changes=True)

    tidy.edit_user("bot@example.com", status="deleted")
    second_id = project.up().outputs["id"]
    assert first_id != second_id == tidy.user("bot@example.com")["id"] and invitations(tidy) == 2

    tidy.inject_reply(400, {"users": [{"code": "INVALID_DATA", "status": "error"}]}, method="POST")
    project.write(bot("boss", "boss@example.com") + bot("renamed", more="reports_to=bot.email"))
    assert "bot@example.com is left as they are" in project.up(continue_on_error=True, ok=False).text
    assert held(tidy, "bot@example.com") == ACTIVE

    tidy.calls.clear()
    project.write(bot("renamed", more=more))
    assert project.up().changes == {"create": 1, "delete": 1}
    assert not tidy.writes

    tidy.edit_user("bot@example.com", status="deleted")
    project.run("refresh")
    assert not zoho_resources(project.state())
    project.up()
    project.write("")
    project.up()
    assert held(tidy, "bot@example.com")[0] == "disabled"


def test_a_plain_preview_says_what_a_user_would_be_given(tidy, project):
    project.write("User('eve', email='eve@example.com', role='CEO', profile='Administrator')")
    assert "up: invite, last_name: eve, profile: Administrator, role: CEO, gains admin rights" in project.preview().text


def test_a_changed_email(tidy, project):
    project.write(bot())
    first_id = project.up().outputs["id"]

    project.write(bot(email="robot@example.com") + "Roster('crm', file='access.yaml', users=[bot])")
    assert "unexpected-user" not in project.preview().text
    renamed = project.up()
    assert renamed.outputs["id"] == first_id == tidy.user("robot@example.com")["id"]
    assert "replace" not in renamed.changes and invitations(tidy) == 1

    tidy.edit_user("robot@example.com", confirm=True)
    project.write(bot(email="droid@example.com"))
    assert project.up().changes["replace"] == 1
    assert held(tidy, "droid@example.com") == ACTIVE and held(tidy, "robot@example.com")[0] == "disabled"

    # Only the person can change a confirmed email. That must not get them deactivated and a stranger invited.
    tidy.edit_user("droid@example.com", confirm=True, email="own@example.com")
    tidy.calls.clear()
    assert "The email of droid@example.com is now own@example.com in Zoho" in project.up(ok=False).text
    project.write(bot(email="Own@example.com"))
    assert project.up().changes == {"update": 1}
    assert not tidy.writes


TEAM = f"""
boss = User('boss', email='boss@example.com', role='Sales Manager', profile='Standard')
team = [User(name, email=name + '@example.com', {SALES}, reports_to=boss.email) for name in 'ab']
# No preview knows the id of a new resource.
late = User('late', email='late@example.com', {SALES}, last_name=boss.id)
last = User('last', email=boss.id.apply(lambda id: f'n{{id}}@example.com'), {SALES}, reports_to=late.email)
future = User('future', email='future@example.com', {SALES}, from_='2999-01-01')
roster = Roster('crm', file='access.yaml', users=[boss, *team, late, last, future], mode='enforce')
pulumi.export('id', roster.user_ids['a@example.com'])
pulumi.export('verdict', roster.verdict)
"""


def test_users_build_on_each_other_and_join_a_roster(tidy, project, folder):
    file, saved = folder / "access.yaml", str(folder / "plan.json")
    file.write_text(file.read_text().replace("[farah@example.com]", "[farah@example.com, a@example.com]"))
    project.write(TEAM)
    preview = project.preview(plan=saved)
    assert "up: group:Customer Voice: users: add a@example.com" in preview.text and "not known yet" in preview.text
    outputs = project.up(plan=saved).outputs
    assert outputs == {"id": tidy.user("a@example.com")["id"], "verdict": "clean"}
    boss_id = tidy.user("boss@example.com")["id"]
    assert tidy.user("b@example.com")["Reporting_To"]["id"] == boss_id == tidy.user("late@example.com")["last_name"]
    assert invitations(tidy) == 5
    project.preview(expect_no_changes=True)

    # Moving from the program into the file is no reason to lose access.
    tidy.calls.clear()
    file.write_text(file.read_text().replace("  # Marketing\n", "  b@example.com: {role: Sales}\n"))
    assert "b@example.com is declared twice: at access.yaml:36 and by the User 'b'" in project.up(ok=False).text
    project.write(TEAM.replace("in 'ab'", "in 'a'"))
    assert project.up().changes == {"delete": 1}
    assert not tidy.writes


def test_users_share_one_read(start_zoho, project):
    zoho = start_zoho(generate_company(50))
    calls = []
    for count in (1, 40):
        project.write(f"for n in range(10, 10 + {count}): User(str(n), email=f'user{{n:06}}@example.com')")
        zoho.calls.clear()
        assert project.preview().changes == {"create": count + 1}
        calls.append(sorted(call.path for call in zoho.calls))
    assert calls[0] == calls[1]


def test_the_guards_hold_across_resources(tidy, project, monkeypatch):
    people = "for name in ('bo', 'dara', 'emil', 'lena'): User(name, email=name + '@example.com', status={!r})\n"
    project.configure({"zoho:maxRemovals": 2, "zoho:maxRemovalPercent": 100, "zoho:minAdmins": 2})
    project.write(people.format("inactive"))
    assert (
        "zoho:maxRemovals is 2. If that is meant, run it with ZOHO_ACCESS_ALLOW_REMOVALS=3"
        in project.preview(ok=False).text
    )

    admins = "for name in ('ada', 'omar'): User(name, email=name + '@example.com', profile='Administrator')\n"
    project.write(people.format("active") + admins)
    project.up()
    assert not tidy.writes
    refused = project.run("destroy", continue_on_error=True, ok=False).text
    assert len(tidy.writes) == 2
    assert (
        "ada@example.com cannot be deactivated" in refused
        and "zoho:minAdmins is 2" in refused
        and "retain_on_delete" in refused
    )

    monkeypatch.setenv("ZOHO_ACCESS_ALLOW_REMOVALS", "100")
    project.run("destroy", continue_on_error=True, ok=False)
    assert set(zoho_resources(project.state())) == {"ada", "omar"} and len(tidy.writes) == 4


def test_mistakes_stop_the_program_before_any_write(tidy, project, folder):
    (folder / "rules.yaml").write_text("policies: {allowed-domains: [example.org]}\n")
    (folder / "strict.yaml").write_text("unmanaged: deactivate\n")
    tidy.set_permission("Support Agent", "Manage_Users", True)
    tidy.add_user("old@example.com", role="Sales", profile="Standard")
    for program, message in {
        bot() + bot("twin", " BOT@example.com"): "bot@example.com is declared twice: by the Users 'bot' and 'twin'",
        bot() + "User('twin', email=pulumi.Output.from_input('bot@example.com'))": None,
        "Roster('crm', users=User('bo', email='bo@example.com', role='Sales'))": "users= takes a list",
        bot(more="connection=pulumi.Output.from_input('zoho')"): "connection= takes a config namespace",
        bot(email="bot"): "Expected an email address",
        bot(more="until='soon'"): "'soon' is not a date",
        bot(more="reports_to='nobody@example.com'").replace("bot@", "bo@"): "pass its `email` output",
        bot().replace("'Sales'", "'Slaes'"): "Did you mean 'Sales'?",
        bot().replace("'Standard'", "'Support Agent'"): "list the profile under zoho:adminProfiles",
        bot()
        + "Roster('crm', file='rules.yaml', users=[bot], mode='enforce')": "The domain example.com is not allowed",
        "User('old', email='old@example.com')\nRoster('crm', file=['access.yaml', 'strict.yaml'], mode='enforce')": (
            "It would deactivate old@example.com, the User 'old'. List that under users=."
        ),
    }.items():
        project.write(program)
        run = project.up(ok=False) if message else project.preview(ok=False)
        assert (message or "is declared twice") in run.text
    assert not tidy.writes

    project.configure({"zoho:adminProfiles": "Ops, Support Agent"})
    project.write(bot().replace("'Standard'", "'Support Agent'"))
    project.up()
    assert held(tidy, "bot@example.com")[2] == "Support Agent"
