"""One module a format: a Plan goes in, text comes out."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zoho_access.model.plan import Plan

FORMATS = ("text", "json", "markdown", "github", "gitlab", "sarif", "junit", "html", "csv")


def render(plan: "Plan", format: str = "text") -> str:
    """The plan in one of the command line's formats."""
    if format not in FORMATS:
        raise ValueError(f"There is no format '{format}'. Choose one of: {', '.join(FORMATS)}.")
    text: str = import_module(f"{__name__}.{format}").render(plan)
    return text
