"""Reads Zoho's sharing rules, and switches one on or off."""

from functools import partial
from typing import Any

from msgspec import Struct, field

from zoho_access.kinds.base.levels import FOREIGN
from zoho_access.kinds.base.modules import SHARING_PATH, ModuleRef, module_of
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.sharing_rule import criteria
from zoho_access.kinds.sharing_rule.terms import EVERYBODY, PARTY_NOUNS, Party, Terms
from zoho_access.model import wire
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import ZohoObject
from zoho_access.model.text import listed

PATH = f"{SHARING_PATH}/rules"
_BY_OWNER, _BY_CRITERIA = "Record_Owner_Based", "Criteria_Based"


class SharingRule(ZohoObject, frozen=True, kw_only=True):
    """Its name starts with its module, as in Deals/Won deals."""

    terms: Terms  # its parties have ids for names
    party_names: dict[str, str]  # by id, as this reply has them
    unclear: str = ""  # the parts that Zoho left out, or sent in a form that we do not know


class PartyRow(Struct, omit_defaults=True):
    type: str
    resource: wire.Ref | None = None
    subordinates: bool | None = None


class Row(Struct, omit_defaults=True):
    id: wire.Id
    name: str
    module: ModuleRef
    type: str | None = None
    shared_from: PartyRow | None = None
    shared_to: PartyRow | None = None
    criteria: Any = None
    permission_type: str | None = None
    superiors_allowed: bool | None = None
    status: str | None = None


class Page(wire.Page, kw_only=True):
    rows: list[Row] = field(name="sharing_rules")


class Stored(Struct, omit_defaults=True):
    sharing_rules: list[Row] | None = None


def read(zoho: Reader) -> list[Row]:
    """The list has no criteria, so each rule that may have some is read by id."""
    rows: list[Row] = zoho.rows(PATH, Page)
    lacking = (row for row in rows if row.type != _BY_OWNER and not row.criteria)
    reads = {row.id: zoho.submit(partial(_read_one, zoho, row)) for row in lacking}
    return [reads[row.id].result() if row.id in reads else row for row in rows]


def _read_one(zoho: Reader, listed_row: Row) -> Row:
    rows: list[Row] = zoho.get(f"{PATH}/{listed_row.id}", Page, {"module": listed_row.module.api_name})
    if found := next((row for row in rows if str(row.id) == str(listed_row.id)), None):
        return found
    raise ZohoError(f"Zoho lists the sharing rule {listed_row.name}, and then does not send it. Try again.")


def switch_call(rule: SharingRule, *, on: bool) -> wire.Call:
    """The only place that builds this path. Without its tail, the same DELETE would destroy the rule."""
    path = f"{PATH}/{rule.id}/actions/activate"
    return wire.Call("PUT" if on else "DELETE", path, params={"module": module_of(rule.name)})


def to_rule(row: Row) -> SharingRule:
    """What is unclear is taken at its widest."""
    sort = row.type or (_BY_OWNER if row.shared_from else _BY_CRITERIA)
    source = _party(row.shared_from) if sort == _BY_OWNER else None
    where, to = criteria.from_zoho(row.criteria) if sort == _BY_CRITERIA else None, _party(row.shared_to)
    clear = {
        "which records it shares": source or where,
        "who receives them": to,
        "what access it gives": row.permission_type,
        "whether superiors get them": row.superiors_allowed is not None,
        "whether it is active": row.status in ("active", "inactive"),
    }
    resources = (each.resource for each in (row.shared_from, row.shared_to) if each)
    return SharingRule(
        id=str(row.id),
        name=f"{row.module.api_name}/{row.name.strip()}",
        terms=Terms(
            source=source,
            where=where,
            to=to or Party(EVERYBODY),
            access=row.permission_type or "read_write_delete",
            superiors=row.superiors_allowed is not False,
            active=row.status != "inactive",
        ),
        party_names={wire.id_of(each): each.name.strip() for each in resources if each and each.name},
        unclear=listed(part for part, is_clear in clear.items() if not is_clear),
    )


def _party(row: PartyRow | None) -> Party | None:
    if row is None or row.type == EVERYBODY:
        return Party(EVERYBODY) if row else None
    kind, key = f"{row.type}_and_subordinates" if row.subordinates else row.type, wire.id_of(row.resource)
    if kind not in PARTY_NOUNS:
        return Party(FOREIGN + kind, key)
    return Party(kind, key) if key and (row.subordinates is not None or kind == "groups") else None
