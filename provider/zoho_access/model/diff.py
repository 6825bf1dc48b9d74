"""How people's access differs between two snapshots of one org. Its JSON form is a public format."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from zoho_access.model.plan import FORMAT_VERSION, Effect, OrgName


class Taken(Struct, frozen=True):
    file: str
    read_at: datetime | None = None


class Diff(Struct, frozen=True, kw_only=True):
    format_version: str = FORMAT_VERSION
    kind: Literal["diff"] = "diff"
    org: OrgName
    old: Taken
    new: Taken
    effects: tuple[Effect, ...]
    possible_effects: tuple[Effect, ...]  # of a move to or from a role or profile that a snapshot does not describe
    effects_not_covered: tuple[str, ...]

    @property
    def exit_code(self) -> int:
        return 2 if self.effects or self.possible_effects else 0
