"""Cures as data. The command line has flags and a file where Pulumi has variables, a config and a program."""

from collections.abc import Mapping
from typing import NamedTuple


class Wording(NamedTuple):
    """What one door calls the things that a cure names. The defaults are the command line's."""

    source: str = "file"
    admin_profiles: str = "admin_profiles"
    min_admins: str = "min_admins"
    max_removals: str = "max_removals"
    max_removal_percent: str = "max_removal_percent"
    allow_removals: str = "pass --allow-removals "  # a number follows
    switch_off: str = "Declare the permission as false under profiles"
    nothing_written: str = "nothing was written"
    plan_again: str = "Make a new plan, and review it"


COMMAND_LINE = Wording()


class Phrase(NamedTuple):
    """A sentence of ours with gaps for a door's words. Text from users or Zoho goes in `values`, never the template."""

    template: str
    values: Mapping[str, object] = {}

    def worded(self, wording: Wording = COMMAND_LINE) -> str:
        return self.template.format(**wording._asdict(), **self.values)


PLAN_AGAIN = Phrase("{plan_again}.")
