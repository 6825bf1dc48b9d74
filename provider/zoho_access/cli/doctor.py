"""`zoho-access doctor`"""

import click

from zoho_access.cli import console
from zoho_access.engine.reading import open_transport
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.text import counted
from zoho_access.report.terminal import Page
from zoho_access.zoho.checkup import Checkup


@click.command()
def doctor() -> None:
    """Show the org, the token's user, and what these credentials can read, with the cure for each gap.

    Writes nothing. Exits with 1 when not even the users can be read.

    \b
    Example:
      ZOHO_DATACENTER=eu zoho-access doctor
    """
    with open_transport(None) as transport:
        checkup = Checkup(transport)
        checkup.run()
    users, *others = checkup.probes
    page = Page(console.look())
    page.heading(f"Zoho CRM at {transport.connection.api_base}")
    page.gap()
    for probe in checkup.probes:
        label, colour = ("ok", None) if probe.readable else ("GAP", "yellow")
        page.add(f"{label:<4} {probe.what:<13} {probe.detail}", 0, 19, fg=colour)
    if not users.readable:
        console.show(str(page))
        raise ZohoAccessError(users.detail)
    gaps = sum(not probe.readable for probe in others)
    page.heading(f"Ready to plan, with {counted(gaps, 'gap')}." if gaps else "Ready to plan: everything can be read.")
    page.add("Write scopes were not tried, since only a write would show them.")
    console.show(str(page))
