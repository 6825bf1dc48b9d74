"""Rules about admins."""

from zoho_access import OrgView, rule


@rule
def admins_have_an_owner(org: OrgView):
    for person in org.admins:
        if person.declared and not person.meta.get("owner"):
            yield person, "Is an admin, and nobody answers for it. Add meta: {owner: ...}."


@rule(severity="medium")
def elevations_give_a_reason(org: OrgView):
    for person in org.active:
        if person.elevated and person.elevated.until >= org.as_of and not person.elevated.reason:
            yield person, f"Is elevated to {person.elevated.profile} without a reason."
