"""`zoho-access simulate`"""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import yaml

from zoho_access.cli import console, options
from zoho_access.json_files import decode_json, read_json
from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.simulator import FAULT_KINDS, Simulator
from zoho_access.simulator.behaviour import SWITCHES, behaviour_from


def _switches(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> dict[str, Any]:
    """A value is YAML, as in the access file."""
    switches = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise click.BadParameter(f"'{setting}' has no value. Write NAME=VALUE, such as typed_fields=true.")
        try:
            switches[name.strip().replace("-", "_")] = yaml.safe_load(value)
            behaviour_from(switches)
        except (yaml.YAMLError, ValueError, RecursionError):
            raise click.BadParameter(f"The value in '{setting}' is not YAML. Check its brackets and quotes.") from None
        except ZohoAccessError as error:
            raise click.BadParameter(str(error)) from None
    return switches


@click.command()
@click.option("--snapshot", type=options.PATH, metavar="FILE", help="Start from this org.  [default: the example]")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="The port.  [default: a free one]")
@click.option(
    "--latency", type=click.FloatRange(0, 600), default=0.0, metavar="SECONDS", help="Delay each call by this long."
)
@click.option("--scopes", metavar="LIST", help="The token's scopes, with commas between.  [default: all]")
@click.option(
    "--fault",
    type=click.Choice(FAULT_KINDS),
    metavar="KIND",
    help=f"Make every call fail in this way: {', '.join(FAULT_KINDS)}.",
)
@click.option(
    "--set",
    "switches",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_switches,
    help=f"Set a switch that changes how it behaves. Repeatable. The switches are {', '.join(SWITCHES)}.",
)
def simulate(
    snapshot: Path | None, port: int, latency: float, scopes: str | None, fault: str | None, switches: dict[str, Any]
) -> None:
    """Run a simulated Zoho on this machine until you press Ctrl-C.

    It prints some variables. Paste them into another terminal, and every command there uses the simulator.

    \b
    Examples:
      zoho-access simulate
      zoho-access simulate --snapshot org.json --port 8700
      zoho-access simulate --set read_delay=1.5 --set group_put=overwrite
    """
    granted = None if scopes is None else scopes.replace(",", " ").split()
    seed = None
    if snapshot:
        cure = "Take one with `zoho-access snapshot`."
        seed = decode_json(read_json(snapshot), dict[str, Any], snapshot, what="a snapshot", cure=cure)
    try:
        simulator = Simulator(seed, port=port, latency=latency, scopes=granted, **switches)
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
