"""The access review's grid of modules against roles, and its lists of rules and restricted fields."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from zoho_access.access.who_sees import Reach, Sight
from zoho_access.kinds.field import FIELD
from zoho_access.kinds.module import MODULE, ModuleView, verbs_of
from zoho_access.kinds.sharing_rule import SHARING_RULE
from zoho_access.kinds.sharing_rule.grants import RuleView
from zoho_access.model.view import OrgView
from zoho_access.report.outline import UNSET


class Cell(NamedTuple):
    lines: list[str]
    is_wide: bool  # some holder gets more than their own records and those below


class Sharing(NamedTuple):
    roles: list[str]
    rows: list[tuple[ModuleView, list[Cell]]]
    rules: list[RuleView]
    fields: list[tuple[str, str]]  # each that is restricted, and for whom


def sharing(view: OrgView) -> Sharing | None:
    """None where the view says nothing of it."""
    if not any(kind.is_in(view) for kind in (MODULE, SHARING_RULE, FIELD)):
        return None
    sight, holders = Sight(view, possible=False), defaultdict(list)
    for people, persons in sight.access.classes.items():
        if people:
            holders[people[0] or UNSET].append((people, len(persons)))
    roles, rows = sorted(holders), []
    for module in MODULE.part_of(view):
        reaches = ([(sight.reach(people, module.name), number) for people, number in holders[role]] for role in roles)
        rows.append((module, [_cell(module, each) for each in reaches]))
    restricted = (
        (each.name, "; ".join(f"{name}: {held}" for name, held in each.profiles.items() if held != "read_write"))
        for each in FIELD.part_of(view)
    )
    return Sharing(roles, rows, list(SHARING_RULE.part_of(view)), [each for each in restricted if each[1]])


def _cell(module: ModuleView, reaches: list[tuple[Reach, int]]) -> Cell:
    counts, total = Counter[str](), sum(number for _, number in reaches)
    for reach, number in reaches:
        counts.update(dict.fromkeys(_phrases(module, reach), number))
    lines = [phrase if number == total else f"{phrase} ({number:,} of {total:,})" for phrase, number in counts.items()]
    return Cell(lines, any(reach.everything or reach.by_default or reach.rules for reach, _ in reaches))


def _phrases(module: ModuleView, reach: Reach) -> Iterator[str]:
    if not reach.can_view:
        yield "no access"
    elif reach.everything:
        yield "all, as Administrator"
    else:
        others = {"role tree": reach.roles, "territory": reach.territories}
        if reach.by_default:
            yield f"{verbs_of(module.default or '')} all"
        else:
            yield ", ".join(["own", *(name for name, held in others.items() if held)])
        yield from (f"rule {SHARING_RULE.own_name(name)}" for name in reach.rules)
