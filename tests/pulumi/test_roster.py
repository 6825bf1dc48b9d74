import shutil

from tests.pulumi.observing import append, findings, held, zoho_resources

EXPORTS = """
for name in ("verdict", "counts", "admins", "user_ids"):
    pulumi.export(name, getattr(roster, name))
"""
WAIVER = """
waivers:
  - {rule: unexpected-admin, subject: "mallory@*", reason: Migration, until: 2999-01-01}
policies: {max-admins: 2}
"""
EVERYBODY_ELSE = """
  - {rule: unexpected-admin, subject: "*", reason: Not listed, until: 2999-01-01}
  - {rule: unexpected-user, subject: "*", reason: Not listed, until: 2999-01-01}
"""


def roster(arguments=""):
    return f"import pathlib\nroster = Roster('crm', file=pathlib.Path('access.yaml').absolute(), {arguments}){EXPORTS}"


def test_drift_shows_in_a_plain_preview_and_up_cures_it(tidy, project, open_project, folder, tmp_path_factory):
    project.write(roster("mode='enforce'"))
    assert project.up().outputs["verdict"] == "clean"
    assert "No drift." in project.preview(expect_no_changes=True).text

    tidy.edit_user("dara@example.com", profile="Administrator")
    tidy.edit_user("bo@example.com", role="Sales Manager")
    preview = project.preview(expect_no_changes=True, ok=False)
    assert findings(preview) == [
        ("CRITICAL", "unexpected-admin", "dara@example.com"),
        ("HIGH", "wrong-role", "bo@example.com"),
    ]
    assert preview.text.index("1 person loses: admin rights") < preview.text.index("CRITICAL")
    assert "up: bo@example.com: role: Sales Manager -> Sales" in preview.text
    assert not tidy.writes

    outputs = project.up().outputs
    assert held(tidy, "dara@example.com") == held(tidy, "bo@example.com") == ("active", "Sales", "Standard")
    assert len(tidy.writes) == 2
    assert (outputs["verdict"], outputs["admins"]) == ("clean", ["ada@example.com", "omar@example.com"])

    elsewhere = shutil.copytree(folder, tmp_path_factory.mktemp("other") / "checkout")
    append(elsewhere / "access.yaml", "# A comment changes nobody's access.\n")
    assert not findings(open_project(elsewhere).preview(expect_no_changes=True))
    project.run("refresh", expect_no_changes=True)
    project.run("destroy")
    assert len(tidy.writes) == 2


def test_sharing_and_fields_show_in_a_preview_and_up_cures_them(tidy, project):
    tidy.set_field_permission("Contacts", "Phone", "Support Agent", "read_write")
    tidy.set_sharing("Deals", "public")
    project.write(roster("mode='enforce'"))
    preview = project.preview()
    assert findings(preview) == [
        ("HIGH", "wrong-field-permission", "field:Contacts.Phone"),
        ("HIGH", "wrong-sharing", "module:Deals"),
    ]
    assert project.up().outputs["verdict"] == "clean"
    assert (tidy.sharing("Deals"), tidy.field_permission("Contacts", "Phone", "Support Agent")) == ("private", "hidden")


def test_an_audit_agrees_with_plan_and_never_writes(acme, project, folder, cli):
    append(folder / "access.yaml", WAIVER)
    plan = cli("plan", "--format", "json", expect=2).json
    planned = [("WAIVED" if f["waiver"] else f["severity"].upper(), f["rule"], f["subject"]) for f in plan["findings"]]
    assert {"max-admins", "wrong-permission"} <= {rule for _, rule, _ in planned} and planned[-1][0] == "WAIVED"

    project.write(roster())
    assert findings(project.preview()) == planned
    outputs = project.up().outputs
    assert outputs["verdict"] == "drift"
    assert outputs["counts"] == {"users": 12, "active": 10, "admins": 4, "findings": len(planned) - 1}
    assert outputs["user_ids"]["bo@example.com"] == acme.user("bo@example.com")["id"]
    assert findings(project.preview(expect_no_changes=True, ok=False)) == planned

    # Pulumi finds the resource unchanged here, and would hand out the outputs of the last update.
    project.write(roster("fail_on='critical'"))
    project.up()
    acme.set_permission("Marketing", "Manage_Users", False)
    cli("plan", "--fail-on", "critical", expect=0)
    later = project.up(expect_no_changes=True)
    assert (later.outputs["verdict"], later.outputs["counts"]["admins"]) == ("clean", 3)
    assert ("HIGH", "wrong-role", "bo@example.com") in findings(later)
    assert not acme.writes


def test_enforcing_keeps_to_the_guards_the_policies_and_the_reviewed_plan(tidy, project, folder, cli, monkeypatch):
    file, saved = folder / "access.yaml", str(folder / "plan.json")
    original = file.read_text()
    project.write(roster("mode='enforce'"))
    tidy.edit_user("bo@example.com", role="Sales Manager")
    append(file, "policies: {max-admins: 1}\n")
    assert "The access file breaks its own rules" in project.up(ok=False).text

    file.write_text(original + "unmanaged: deactivate\nguards: {max_removals: 1}\n")
    for name in ("x", "y"):
        tidy.add_user(f"{name}@outside.example", role="Sales", profile="Standard")
    refused = project.preview(ok=False)
    assert "max_removals is 1. If that is meant, run it with ZOHO_ACCESS_ALLOW_REMOVALS=2" in refused.text
    assert "--allow-removals" not in refused.text and len(findings(refused)) == 3

    monkeypatch.setenv("ZOHO_ACCESS_ALLOW_REMOVALS", "2")
    project.preview(plan=saved)
    tidy.edit_user("dara@example.com", role="Sales Manager")
    assert "violates plan" in project.up(plan=saved, ok=False).text

    # Now Zoho moves inside one update: after the program has read it, and before the provider does.
    tidy.edit_user("dara@example.com", role="Sales")
    reads = []

    def move_before_the_second_read(call):
        if call.path.endswith("/users") and call.query.get("type") == "AllUsers":
            reads.append(call)
            if len(reads) == 2:
                tidy.edit_user("emil@example.com", role="Sales Manager")

    tidy.before_call(move_before_the_second_read)
    assert "Zoho has changed since this update read it" in project.up(ok=False).text
    assert not tidy.writes

    tidy.edit_user("emil@example.com", role="Sales")
    tidy.set_permission("Marketing", "Manage_Users", True)
    with tidy.editing() as org:
        org["roles"][2]["share_with_peers"] = True
        org["user_groups"][0]["sources"].pop(0)
        org["territories"][1]["user_ids"].pop()
    monkeypatch.setenv("ZOHO_ACCESS_ALLOW_REMOVALS", "3")
    preview = project.preview(plan=saved)
    assert {"role:Sales", "profile:Marketing", "group:Deal Desk", "territory:France"} <= {
        line.partition("up: ")[2].partition(": ")[0] for line in preview.text.splitlines()
    }
    assert "up: kim@example.com loses admin rights" in preview.text
    assert project.up(plan=saved).outputs["verdict"] == "clean"
    cli("plan", expect=0)


def test_much_drift_and_odd_names_stay_readable(tidy, project, folder):
    for number in range(120):
        tidy.add_user(f"guest{number:03}@outside.example", role="Sales", profile="Standard")
    tidy.edit_user("bo@example.com", last_name="<{%fg 1%}>Lind\x1b[2J\n::error::qvist %s")
    project.write(roster())
    run = project.up()
    assert findings(run) == [("LOW", "wrong-field", "bo@example.com")]
    assert "HIGH unexpected-user 120 people: Active with role Sales" in run.text
    assert all(f"guest{number:03}@outside.example" in run.text for number in range(120))
    assert r"'<{ %fg 1%}>Lind\x1b[2J\n: :error: :qvist %s'" in run.text and "\x1b" not in run.text
    assert zoho_resources(project.state())["crm"]["inputs"]["drift"][30:] == [
        "... and 91 more, listed under Diagnostics"
    ]


def test_mistakes_in_the_program_get_one_plain_line(tidy, project, folder):
    (folder / "broken.yaml").write_text("users:\n  a@example.com: {rolle: Sales}\n")
    bot = "User('bot', email='bot@example.com', role='Sales', profile='Standard')"
    for program, message in {
        "Roster('crm', mode='enforced')": "Roster 'crm': There is no mode 'enforced'. Choose audit or enforce.",
        "Roster('crm', strict='no')": "strict= takes True or False",
        "Roster('crm', fail_on='grave')": "There is no severity 'grave'",
        "Roster('crm', file='nowhere.yaml')": "nowhere.yaml: ",
        "Roster('crm', file=pulumi.Output.from_input('access.yaml'))": "file= takes a path",
        "Roster('crm', users=[])": "Declares no users",
        "Roster('crm', users=['a@example.com'])": "users= takes User resources",
        "Roster('crm', connection='other')": "set other:clientId, other:clientSecret, other:refreshToken",
        f"Roster('crm', file='broken.yaml', users=[{bot}])": "broken.yaml:2:19: ",
    }.items():
        project.write(program)
        assert message in project.up(ok=False).text
    assert not tidy.writes


def test_a_strict_roster_counts_a_gap_as_drift(start_zoho, project, folder):
    start_zoho(scopes=["ZohoCRM.users.READ"])
    (folder / "access.yaml").write_text("users: [ada@example.com]\nwaivers:\n" + EVERYBODY_ELSE)
    project.write(roster())
    assert project.up().outputs["verdict"] == "clean"
    assert "strict" not in zoho_resources(project.state())["crm"]["inputs"]
    project.write(roster("strict=True"))
    assert project.up().outputs["verdict"] == "drift"
    assert "HIGH not-checked" in project.preview(expect_no_changes=True, ok=False).text


def test_a_strict_roster_is_not_refused_for_what_only_zoho_can_tell(tidy, project, folder):
    (folder / "rules.yaml").write_text("policies: {max-admins: 5}\n")
    bo = "User('bo', email='bo@example.com', role='Sales Manager')"  # only Zoho knows the profile
    project.write(f"Roster('crm', file='rules.yaml', users=[{bo}], mode='enforce', strict=True)")
    assert "not-checked" not in project.up().text
    assert held(tidy, "bo@example.com")[1] == "Sales Manager"
