"""Pulumi deletes a resource for many reasons. Only one of them means that the person leaves."""

from tests.pulumi.observing import append, held
from tests.pulumi.test_trust import config_of

URN = "urn:pulumi:test::crm::pulumi-python:dynamic/zoho:User::"


def test_a_person_who_changed_their_email_survives_a_refresh_and_a_rename(tidy, project):
    project.write("User('bo', email='bo@example.com', role='Sales', profile='Standard')")
    project.up()
    tidy.edit_user("bo@example.com", email="own@example.com")
    project.run("refresh")
    assert "is now own@example.com in Zoho" in project.up(ok=False).text and not tidy.writes

    project.write("User('renamed', email='bo@example.com', role='Sales', profile='Standard')")
    assert "is now own@example.com in Zoho" in project.up(ok=False).text
    assert held(tidy, "own@example.com")[0] == "active"


def test_a_person_may_move_to_another_connection_or_into_a_file_by_their_id(tidy, project, folder):
    project.write("User('bo', email='bo@example.com')")
    project.up()
    project.configure(config_of(tidy, "other"))
    project.write("User('renamed', email='bo@example.com', connection='other')")
    assert project.up().changes == {"create": 1, "delete": 1}

    (folder / "pinned.yaml").write_text(f"users: {{new@example.com: {{id: '{tidy.user('bo@example.com')['id']}'}}}}")
    project.write("Roster('crm', file='pinned.yaml', connection='other')")
    assert project.up().changes == {"create": 1, "delete": 1}
    assert not tidy.writes


def test_replacing_the_source_of_an_email_deactivates_nobody(tidy, project):
    project.write("""
source = User('source', email='dara@example.com', opts=pulumi.ResourceOptions(delete_before_replace=True))
User('bo', email=source.id.apply(lambda _: 'bo@example.com'))
""")
    project.up()
    assert project.preview(replace=[f"{URN}source"]).changes == {"replace": 2}  # the new email cannot be known
    assert project.up(replace=[f"{URN}source"]).changes == {"replace": 1}
    assert not tidy.writes


def test_a_roster_does_not_deactivate_a_user_whose_email_is_yet_to_come(tidy, project, folder):
    file = folder / "access.yaml"
    file.write_text("".join(line for line in file.read_text().splitlines(True) if not line.startswith("  lena@")))
    append(file, "unmanaged: deactivate\n")
    project.write("""
roster = Roster('crm', mode='enforce')
User('lena', email=roster.id.apply(lambda _: 'lena@example.com'))
""")
    assert "could deactivate the User 'lena'" in project.up(ok=False).text and not tidy.writes


def test_repeating_a_refused_destroy_deactivates_no_more(tidy, project, monkeypatch):
    project.configure({"zoho:maxRemovals": 2, "zoho:maxRemovalPercent": 100})
    names = ("bo", "dara", "emil", "lena", "farah", "hugo")
    project.write(f"for name in {names}: User(name, email=name + '@example.com')")
    project.up()
    for _ in range(2):
        assert "zoho:maxRemovals is 2" in project.run("destroy", ok=False).text
        assert len(tidy.writes) == 2

    # One who has been let back in no longer counts.
    gone = next(email for name in names if held(tidy, email := f"{name}@example.com")[0] != "active")
    tidy.edit_user(gone, status="active")
    project.run("destroy", ok=False)
    assert len(tidy.writes) == 3

    monkeypatch.setenv("ZOHO_ACCESS_ALLOW_REMOVALS", "3")
    project.run("destroy")
    assert len(tidy.writes) == 6
