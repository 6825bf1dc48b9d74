"""Expands each user's entry over its template and the defaults."""

from itertools import islice
from typing import Any

from zoho_access.access_file.yaml.tree import Budget
from zoho_access.model.desired import DesiredUser
from zoho_access.model.findings import Location
from zoho_access.model.problems import Problems, place_of, shown
from zoho_access.model.shapes import BROKEN, Entry, Values
from zoho_access.model.text import did_you_mean, name_key

# Finding the nearest name is slow.
_MOST_HINTS = 20
_MOST_CANDIDATES = 500
_NONE: Values = {}


def layered(base: Values, own: Values) -> Values:
    """`own` over `base`, with fields and meta merged key by key."""
    values = base | own
    if "fields" in own and "fields" in base:
        replaced = {name.lower() for name in own["fields"]}
        kept = {name: value for name, value in base["fields"].items() if name.lower() not in replaced}
        values["fields"] = kept | own["fields"]
    if own.get("meta") is not None:
        meta = (base.get("meta") or {}) | own["meta"]
        values["meta"] = {key: value for key, value in meta.items() if value is not None}
    return values


class Expander:
    def __init__(self, defaults: Values, templates: list[Entry], problems: Problems, budget: Budget) -> None:
        self._problems = problems
        self._budget = budget
        self._defaults = layered({}, defaults)
        self._templates = {name_key(template.name): template for template in templates}
        self._bases: dict[str | None, tuple[Values, int]] = {}
        self._hints: dict[str, str] = {}
        self._pins: dict[str, Any] = {}

    def user(self, entry: Entry) -> DesiredUser:
        email, node, own = entry.name, entry.node, entry.value
        template = own.get("template")
        base, size = self._bases.get(template) or self._base(template, node)
        if size:
            self._budget.spend(size, node.place)
        values = layered(base, own) if base or "meta" in own else own
        get = values.get
        user = DesiredUser(
            email=email,
            location=Location(node.place.file, node.place.line),
            status=get("status", "active"),
            id=get("id"),
            was=get("was"),
            first_name=get("first_name"),
            last_name=get("last_name"),
            role=get("role"),
            profile=get("profile"),
            reports_to=get("reports_to"),
            starts=get("from"),
            until=get("until"),
            elevated=get("elevated"),
            fields=get("fields") or _NONE,
            meta=get("meta") or _NONE,
        )
        if user.id or user.was or user.starts or user.elevated or user.reports_to == email:
            self._check(user, node, broken=BROKEN in values)
        return user

    def _base(self, name: str | None, node: Any) -> tuple[Values, int]:
        base = self._defaults
        if name is not None:
            template = self._templates.get(name_key(name))
            if template is None:
                hint = self._hint(name) or " Declare it under 'templates'."
                self._problems.add(f"There is no template {shown(name)}.{hint}", node)
                return {BROKEN: True}, 0
            base = layered(base, template.value)
        size = sum(self._budget.measure(value)[0] - 1 for value in base.values())
        self._bases[name] = base, size
        return base, size

    def _hint(self, name: str) -> str:
        if name not in self._hints and len(self._hints) < _MOST_HINTS:
            templates = islice(self._templates.values(), _MOST_CANDIDATES)
            self._hints[name] = did_you_mean(name, (each.name for each in templates))
        return self._hints.get(name, "")

    def _check(self, user: DesiredUser, node: Any, *, broken: bool) -> None:
        add = self._problems.add
        if user.id and (first := self._pins.setdefault(user.id, node)) is not node:
            add(f"The id {user.id} is used twice: here and at {place_of(first)}. Keep one.", node)
        if user.was and (first := self._pins.setdefault(user.was, node)) is not node:
            add(f"'was' is {user.was} both here and at {place_of(first)}. Keep one.", node)
        if user.starts and user.until and user.starts > user.until:
            days = f"starts on {user.starts}, after their last day, {user.until}"
            add(f"{user.email} {days}. Correct 'from' or 'until'.", node)
        if user.reports_to == user.email and not broken:
            add(f"{user.email} reports to themself. Give them another 'reports_to', or null for nobody.", node)
        if user.elevated and user.profile is None and not broken:
            add(f"{user.email} is elevated, but has no profile to return to. Add 'profile'.", node)
