"""Rules about people from other companies."""

from zoho_access import OrgView, rule

OUR_DOMAINS = {"example.com"}
LONGEST_STAY = 180


@rule
def outsiders_have_a_last_day(org: OrgView):
    for person in org.active:
        if person.domain in OUR_DOMAINS:
            continue
        if person.until is None:
            yield person, "Is from outside, and has no last day. Add until."
        elif (person.until - org.as_of).days > LONGEST_STAY:
            yield person, f"Is from outside, and stays for more than {LONGEST_STAY} days."
