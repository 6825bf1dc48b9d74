"""The options that choose reports, and the writing of them."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from zoho_access.cli import console, options
from zoho_access.files import real_path
from zoho_access.model.errors import InputError
from zoho_access.model.plan import Plan
from zoho_access.report import FORMATS, json, render, text
from zoho_access.report.folding import Detail
from zoho_access.report.people import people_lines


@dataclass(frozen=True)
class Reports:
    format: str
    files: tuple[tuple[str, Path], ...] = ()  # a format, and where it goes
    detail: Detail = Detail.BRIEF

    def write(self, plan: Plan) -> int:
        """Returns the exit code. Files come first, so that no verdict is shown when one cannot be written."""
        lists = [each.file for each in plan.people.lists] if plan.people else []
        refuse_to_overwrite([*plan.files, *lists], (path for _, path in self.files))
        for name, path in self.files:
            console.emit(text.render(plan, detail=self.detail) if name == "text" else _document(plan, name), path)
        if self.format == "github":
            _append_side_files(plan)
        if self.format == "gitlab" and plan.people:  # that format holds findings and nothing else
            console.tell("\n".join(people_lines(plan)))
        if self.format == "text":
            console.show(text.render(plan, console.look(), self.detail))
        else:
            console.emit(_document(plan, self.format))
        return plan.exit_code


def _document(plan: Plan, format: str) -> str | Iterable[str]:
    return json.pieces(plan) if format == "json" else render(plan, format)


def chosen(command: Callable[..., int]) -> Callable[..., int]:
    """Adds the options that make up `reports`."""

    @options.format_of(*FORMATS)
    @click.option(
        "--report", metavar="NAME=PATH", multiple=True, help="Also save a report, as in html=review.html. Repeatable."
    )
    @click.option("--out", type=options.PATH, metavar="FILE", help="Also save the result as a JSON plan.")
    @options.show_all
    @wraps(command)
    def with_reports(*, format: str, report: tuple[str, ...], out: Path | None, show_all: bool, **others: Any) -> int:
        files = (*map(_named_path, report), *([("json", out)] if out else []))
        formats: dict[Path, str] = {}
        for name, path in files:
            if formats.setdefault(real_path(path), name) != name:
                raise click.UsageError(f"Two reports would go to {path}. Give each a file of its own.")
        refuse_to_overwrite(filter(None, [others.get("snapshot")]), (path for _, path in files))
        return command(reports=Reports(format, files, Detail.ALL if show_all else Detail.BRIEF), **others)

    return with_reports


def refuse_to_overwrite(inputs: Iterable[str | Path], outputs: Iterable[Path]) -> None:
    read = {real_path(path) for path in inputs}
    for path in outputs:
        if real_path(path) in read:
            raise InputError.at(path, "Is read by this run, so it will not be overwritten. Choose another path.")


def _named_path(value: str) -> tuple[str, Path]:
    name, _, path = value.partition("=")
    if name.lower() not in FORMATS or not path:
        raise click.UsageError(f"--report takes NAME=PATH, not '{value}'. The names are {', '.join(FORMATS)}.")
    # A shell leaves ~ alone after the equals sign.
    return name.lower(), Path(os.path.expanduser(path))  # noqa: PTH111


def _append_side_files(plan: Plan) -> None:
    from zoho_access.report.github import side_files

    for variable, content in side_files(plan).items():
        if path := os.environ.get(variable):
            try:
                with Path(path).open("a", encoding="utf-8", errors="backslashreplace") as stream:
                    stream.write(content)
            except OSError as error:
                raise InputError.at(path, f"Cannot be written: {error.strerror}. Check {variable}.") from None
