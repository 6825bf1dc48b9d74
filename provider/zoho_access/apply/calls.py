"""Turns one step into its one call."""

from zoho_access.model.org import Group, Ref
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.steps import Step
from zoho_access.zoho.writer import Writer


def send(step: Step, ledger: Ledger, writer: Writer) -> str | None:
    """Returns the id of what it created, if anything."""
    sender = {"user": _user, "role": _role, "profile": _profile, "group": _group, "territory": _territory}
    return sender[step.change.type](step, ledger, writer)


def _user(step: Step, ledger: Ledger, writer: Writer) -> str | None:
    if step.action == "create":
        return writer.invite(ledger.resolve(step))
    writer.update_user(ledger.target(step.change).id, ledger.resolve(step))
    return None


def _role(step: Step, ledger: Ledger, writer: Writer) -> str | None:
    found = ledger.roles.named(step.values.get("reports_to", ""))
    parent, sharing = Ref(found.id, found.name) if found else None, step.values.get("share_with_peers")
    if step.action == "create":
        return writer.create_role(step.change.name, parent, sharing)
    role = ledger.target(step.change)
    writer.update_role(Ref(role.id, role.name), parent, sharing)
    return None


def _profile(step: Step, ledger: Ledger, writer: Writer) -> str | None:
    if step.action == "create":
        source = ledger.profiles.named(step.values["clone_of"])
        assert source
        return writer.clone_profile(source.id, step.change.name)
    profile = ledger.target(step.change)
    switched = [each for each in ledger.profile_after(step).permissions or () if each not in profile.permissions]
    writer.set_permissions(profile.id, switched)
    return None


def _group(step: Step, ledger: Ledger, writer: Writer) -> str | None:
    if step.action == "create":
        return writer.create_group(step.change.name, ledger.founders(step.change))
    group: Group = ledger.target(step.change)
    # Where deleted users are not listed, a group may hold one, whom Zoho would refuse.
    staying = [each for each in ledger.members_after(step) if each.kind != "users" or each.id in ledger.users]
    leaving = ledger.held(group, *step.member) if step.action == "leave" and not step.unmarked else None
    writer.update_group(Ref(group.id, group.name), staying, [leaving] if leaving else [])
    return None


def _territory(step: Step, ledger: Ledger, writer: Writer) -> None:
    territory, joining = ledger.target(step.change), step.action == "join"
    member = ledger.member(*step.member) if joining else ledger.held(territory, *step.member)
    assert member
    (writer.add_to_territory if joining else writer.remove_from_territory)(territory.id, member.id)
