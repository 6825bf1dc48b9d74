"""Lines for a terminal or a log. All text passes through here, so none of it can act as a command."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import click

from zoho_access.model.org import NotChecked
from zoho_access.model.text import listed, printable

_WIDEST_COLUMN = 80
_WIDTH_OF_NAMES = 120


@dataclass(frozen=True)
class Look:
    colour: bool = False
    width: int | None = None  # None never wraps


class Page:
    def __init__(self, look: Look) -> None:
        self.look = look
        self._lines: list[str] = []

    def paint(self, text: str, **style: Any) -> str:
        return self._styled(printable(text), style)

    def _styled(self, text: str, style: dict[str, Any]) -> str:
        return click.style(text, **style) if self.look.colour and style and text.strip() else text

    def add(self, text: str, indent: int = 0, hanging: int = 0, **style: Any) -> None:
        """A paragraph. Its later lines are indented by `hanging` more."""
        lines = [printable(text)]
        if (width := self.look.width) and indent + len(lines[0]) > width:
            lines = textwrap.wrap(
                lines[0],
                max(width - indent, 20),
                subsequent_indent=" " * hanging,
                break_long_words=False,
                break_on_hyphens=False,
            )
        self._lines += [" " * indent + self._styled(line, style) for line in lines]

    def names(self, names: Sequence[str], indent: int, most: int | None = None) -> None:
        """The first few, or all of them, several to a line."""
        if most is not None or len(names) <= 1:
            self.add(listed(names, most or 1), indent, dim=True)
            return
        for line in wrapped_names(names, (self.look.width or _WIDTH_OF_NAMES) - indent):
            self.add(line, indent, dim=True)

    def add_painted(self, *cells: str) -> None:
        """A line of cells from `paint`."""
        self._lines.append("  ".join(cells).rstrip())

    def gap(self) -> None:
        if self._lines and self._lines[-1]:
            self._lines.append("")

    def heading(self, text: str, **style: Any) -> None:
        self.gap()
        self.add(text, bold=True, **style)

    def notes(self, heading: str, notes: Sequence[str]) -> None:
        if notes:
            self.heading(heading, fg="yellow")
        for note in notes:
            self.add(note, 2, 2)

    def not_checked(self, gaps: Iterable[NotChecked]) -> None:
        self.notes("Not checked:", [f"{gap.what}: {gap.reason}" for gap in gaps])

    def __str__(self) -> str:
        return "\n".join(self._lines) + "\n"


def wrapped_names(names: Iterable[str], width: int) -> list[str]:
    lines: list[str] = []
    for name in names:
        if lines and len(lines[-1]) + len(name) + 2 <= width:
            lines[-1] += f" {name},"
        else:
            lines.append(f"{name},")
    return [*lines[:-1], lines[-1].removesuffix(",")]


def aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    """Safe lines whose cells stand in columns. No cell is cut."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [min(max(map(cell_len, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    return [
        "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in cells
    ]
