"""`zoho-access doctor`"""

import json
from pathlib import Path
from typing import Any

import click

from zoho_access.cli import console, options
from zoho_access.engine.reading import open_transport
from zoho_access.model.errors import ZohoAccessError, ZohoError
from zoho_access.model.text import counted
from zoho_access.report.terminal import Page
from zoho_access.zoho import scopes
from zoho_access.zoho.doctor import Doctor, Probe
from zoho_access.zoho.doctor_report import DoctorReport


@click.command()
@click.option(
    "--out",
    type=options.PATH,
    metavar="FILE",
    help="Also write a file to attach to a bug report. It holds no email, name, id or value.",
)
def doctor(out: Path | None) -> None:
    """Test your credentials: show the org, who is signed in, what can be read, and how to fix what cannot.

    It changes nothing in Zoho. Exits with 1 when not even the users can be read.

    \b
    Examples:
      ZOHO_DATACENTER=eu zoho-access doctor
      zoho-access doctor --out doctor.json
    """
    with open_transport(None, None, scopes.FOR_PLAN) as transport:
        report = DoctorReport(transport) if out else None
        try:
            checkup = Doctor(transport)
        except ZohoError as error:
            if report and out:
                _save(report.of_failed_sign_in(error), out)
            raise
        checkup.run()
        # The page names people, so it must not follow the report into a pipe.
        _show(checkup.probes, transport.connection.api_base, err=str(out) == "-")
        if report and out:
            _save(report.of(checkup.probes), out)
    users = checkup.probes[0]
    if not users.readable:
        raise ZohoAccessError(users.detail)


def _show(probes: list[Probe], address: str, *, err: bool) -> None:
    users, *others = probes
    page = Page(console.look(err=err))
    page.heading(f"Zoho CRM at {address}")
    page.gap()
    width = max(len(probe.what) for probe in probes)
    for probe in probes:
        label, colour = ("ok", None) if probe.readable else ("GAP", "yellow")
        page.add(f"{label:<4} {probe.what:<{width}} {probe.detail}", 0, width + 6, fg=colour)
    if users.readable:
        gaps = sum(not probe.readable for probe in others)
        page.heading(
            f"Ready to plan, with {counted(gaps, 'gap')}." if gaps else "Ready to plan: everything can be read."
        )
        page.add("Write scopes were not tried, since only a write would show them.")
    console.show(str(page), err=err)


def _save(document: dict[str, Any], out: Path) -> None:
    console.emit(json.dumps(document, indent=2) + "\n", out)
    lines = [""]
    if assumptions := document["assumptions"]:
        held = sum(each["result"] == "held" for each in assumptions)
        lines.append(f"{held} of {len(assumptions)} assumptions about Zoho held.")
        lines += [
            f"  {each['result'].capitalize()}: {each['assumed']}" for each in assumptions if each["result"] != "held"
        ]
    where = "The report" if str(out) == "-" else str(out)
    console.tell("\n".join([*lines, f"{where} is safe to share: it holds no email, name, id, value or secret."]))
