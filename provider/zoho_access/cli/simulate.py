"""`zoho-access simulate`"""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from zoho_access.cli import console, options
from zoho_access.json_files import decode_json, read_json
from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.simulator import FAULT_KINDS, Simulator


@click.command()
@click.option("--snapshot", type=options.PATH, metavar="FILE", help="Start from this org.  [default: the example]")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="[default: any free one]")
@click.option("--latency", type=click.FloatRange(0, 600), default=0.0, metavar="SECONDS", help="Delay each call.")
@click.option("--scopes", metavar="LIST", help="The token's scopes, with commas between.  [default: all]")
@click.option(
    "--fault", type=click.Choice(FAULT_KINDS), metavar="KIND", help=f"Break every call: {', '.join(FAULT_KINDS)}."
)
def simulate(snapshot: Path | None, port: int, latency: float, scopes: str | None, fault: str | None) -> None:
    """Run a local Zoho on loopback until Ctrl-C, and print the variables that point another shell at it.

    \b
    Examples:
      zoho-access simulate
      zoho-access simulate --snapshot org.json --port 8700
    """
    granted = None if scopes is None else scopes.replace(",", " ").split()
    seed = None
    if snapshot:
        cure = "Take one with `zoho-access snapshot`."
        seed = decode_json(read_json(snapshot), dict[str, Any], snapshot, what="a snapshot", cure=cure)
    try:
        simulator = Simulator(seed, port=port, latency=latency, scopes=granted)
    except ZohoAccessError as error:
        raise InputError.at(snapshot or "", str(error)) from None
    if fault:
        simulator.inject(fault, times=None)
    with simulator, suppress(KeyboardInterrupt):
        # A real token left in that shell would be used in place of these.
        variables = {**simulator.env, "ZOHO_ACCESS_TOKEN": ""}
        line = "$env:{} = '{}'\n" if os.name == "nt" else "export {}={}\n"
        console.show("".join(line.format(name, value) for name, value in variables.items()))
        console.tell(f"Simulating Zoho at {simulator.url}. Paste the lines above into another shell; Ctrl-C stops it.")
        while True:
            time.sleep(3600)
