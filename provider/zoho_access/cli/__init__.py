"""The command line. Each command is a module, imported only when it runs."""

import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from zoho_access.model.errors import ZohoAccessError

SECTIONS = {
    "Start": {
        "demo": "See a drift check on a fictional company, with no account",
        "login": "Get a refresh token for your Zoho org",
        "doctor": "Test your credentials, and show what they can read",
        "export": "Write today's access in Zoho as an access file",
    },
    "Check": {
        "plan": "Compare Zoho with the access file",
        "validate": "Check the access file and its policies, offline",
        "review": "Show who gains and loses access through your edits, offline",
        "diff": "Show who gained and lost access between two snapshots",
        "who": "Show who can do something, or what someone can do",
        "users": "List Zoho's users",
    },
    "Fix the drift": {
        "apply": "Make Zoho match the access file",
        "accept": "Make the access file match Zoho",
    },
    "Work offline": {
        "snapshot": "Save a copy of Zoho's access settings as JSON",
        "simulate": "Run a simulated Zoho to practise on",
        "schema": "Print the JSON Schema of the access file or of the plan",
    },
}
_NAMES = [name for commands in SECTIONS.values() for name in commands]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _NAMES

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _NAMES:
            command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
            return command
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        from zoho_access.model.text import did_you_mean

        raise click.UsageError(f"There is no command '{cmd_name}'.{did_you_mean(cmd_name, _NAMES)}", ctx)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, commands in SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(max(map(len, _NAMES))), text) for name, text in commands.items()])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 no drift, 2 drift, 1 error. `zoho-access COMMAND --help` has examples.",
)
@click.version_option(package_name="zoho-access", message="zoho-access %(version)s")
def group() -> None:
    """Access as code for Zoho CRM: say in YAML who should have which role and profile, and see where Zoho differs.

    That YAML is the access file, and a difference is called drift.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Every failure is exit 1: click's own 2 for a usage error would read as drift."""
    # A large org is millions of objects and no cycles, which the collector would scan again and again.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.001)  # so that parsing a file holds up the calls to Zoho less
    try:
        return group.main(arguments, "zoho-access", standalone_mode=False, windows_expand_args=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.UsageError as error:
        _fail(f"{error.format_message()}\nTry `{error.ctx.command_path if error.ctx else 'zoho-access'} --help`.")
    except click.Abort:
        _fail("Interrupted.")
    except ZohoAccessError as error:
        _fail(str(error))
    except MemoryError:
        _fail("Out of memory. Check that the files are the right ones, or allow the process more.")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        _fail(_unforeseen(error))
    return 1


def _fail(message: str) -> None:
    from zoho_access.cli.console import tell

    tell(f"Error: {message}")


def _unforeseen(error: Exception) -> str:
    from zoho_access.files import has_working_folder

    if isinstance(error, FileNotFoundError) and not has_working_folder():
        return "The working folder has been deleted. Change to another."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    # Its own text could hold a secret.
    return f"A bug ({type(error).__name__}) stopped zoho-access. PYTHONDEVMODE=1 shows where."
