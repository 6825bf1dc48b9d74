"""What a report says about the staff lists. It is raw text: each format escapes it."""

from zoho_access.model.people import ListSummary
from zoho_access.model.plan import Plan
from zoho_access.model.text import counted, listed

_PURPOSES = {"email": "email", "status": "status", "until": "last day", "from": "first day"}


def filtered_notice(plan: Plan) -> str:
    """Comes before the findings, since it may explain most of them. Empty when there is nothing to say."""
    people = plan.people
    if people is None or not people.probably_filtered:
        return ""
    lacking = f"{people.absent:,} of the {counted(people.compared, 'person', 'people')} with access"
    return f"The staff list is probably filtered: it lacks {lacking}. Export it again with everybody, leavers too."


def people_lines(plan: Plan) -> list[str]:
    """Which columns were used, and how many people are here and have left."""
    people = plan.people
    if people is None:
        return []
    lines = [_list_line(each) for each in people.lists]
    if people.excepted:
        who = counted(people.excepted, "person with access is", "people with access are")
        lines.append(f"{who} under people.except, and so not checked against the staff list.")
    if people.disputed:
        lines.append(
            f"Taken to be here, though one of the lists says that they have left: {listed(people.disputed, 20)}."
        )
    return lines


def _list_line(summary: ListSummary) -> str:
    name = summary.file + (f" (sheet {summary.sheet})" if summary.sheet else "")
    used = (f"{listed(headers)} ({_PURPOSES.get(key, key)})" for key, headers in summary.columns.items() if headers)
    skipped = f", {counted(summary.without_email, 'row')} without an email" if summary.without_email else ""
    counts = f"{summary.here:,} still here, {summary.left:,} no longer{skipped}"
    return f"Staff list {name}: {counts}. Columns used: {', '.join(used)}."
