"""One module a format: a Plan goes in, text comes out."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zoho_access.model.diff import Diff
    from zoho_access.model.plan import Plan

FORMATS = ("text", "json", "markdown", "github", "gitlab", "sarif", "junit", "html", "csv")


def render(plan: "Plan | Diff", format: str = "text") -> str:
    """The plan, or what `diff` found, in one of the command line's formats."""
    of_diffs = import_module(f"{__name__}.diff").FORMATS if plan.kind == "diff" else {}
    if format not in (formats := of_diffs or FORMATS):
        raise ValueError(f"There is no format '{format}'. Choose one of: {', '.join(formats)}.")
    text: str = (of_diffs.get(format) or import_module(f"{__name__}.{format}").render)(plan)
    return text
