"""Prints docs/commands.md from the commands' own help. `make docs` saves it."""

import inspect
import re
import sys
from collections.abc import Iterator
from textwrap import dedent

import click

from zoho_access.cli import SECTIONS, group

INTRODUCTION = """\
# Commands

<!-- Made by `make docs` from the code. Edit the help in provider/zoho_access/cli, not this page. -->

`zoho-access COMMAND --help` prints the same text as this page, and `zoho-access --version` prints the version.
A command exits with 0 when all is well, with 2 when it finds drift, and with 1 on [any error](errors.md).

For completion in bash, add `eval "$(_ZOHO_ACCESS_COMPLETE=bash_source zoho-access)"` to your profile.
There are `zsh_source` and `fish_source` too.
"""


def page() -> Iterator[str]:
    yield INTRODUCTION
    yield "| Command | What it does |\n|---|---|"
    for commands in SECTIONS.values():
        yield from (f"| [`{name}`](#{name}) | {summary} |" for name, summary in commands.items())
    root = click.Context(group, info_name="zoho-access")
    for name in group.list_commands(root):
        command = group.get_command(root, name)
        assert command is not None
        yield from section(click.Context(command, root, name))


def section(context: click.Context) -> Iterator[str]:
    command = context.command
    description, _, examples = inspect.cleandoc(command.help or "").partition("\b\n")
    yield f"\n## {context.info_name}\n"
    yield f"`{' '.join([context.command_path, *command.collect_usage_pieces(context)])}`\n"
    yield with_code_spans(description.strip())
    yield "\n```sh\n" + dedent(examples.partition("\n")[2]) + "\n```"
    records = (each.get_help_record(context) for each in command.params if isinstance(each, click.Option))
    if options := list(filter(None, records)):
        yield "\n| Option | Meaning |\n|---|---|"
    for flags, meaning in options:
        meaning = re.sub(r" *\[default: (.*?)\]", r" The default is \1.", meaning)
        meaning = re.sub(r" *\[[^\]]*x[<>]=[^\]]*\]", "", meaning).replace("  [required]", " Required.")
        yield f"| `{flags}` | {with_code_spans(meaning)} |"


def with_code_spans(text: str) -> str:
    """Marks the flags that are not marked yet."""
    return re.sub(r"`[^`]*`|(--[a-z-]+)", lambda found: f"`{found[1]}`" if found[1] else found[0], text)


if __name__ == "__main__":
    sys.stdout.buffer.write("".join(f"{line}\n" for line in page()).encode())
