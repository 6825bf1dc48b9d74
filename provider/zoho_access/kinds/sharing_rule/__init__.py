"""Sharing rules: they give some of a module's records to people whom its default sharing leaves out."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import Grant, names_in
from zoho_access.kinds.base.identity import IDENTITY_KEYS
from zoho_access.kinds.base.kind import Reference
from zoho_access.kinds.base.levels import severity_of
from zoho_access.kinds.base.likeness import Traits
from zoho_access.kinds.base.modules import (
    SHARING,
    SHARING_SCOPES,
    SHARING_SCREEN,
    DesiredModule,
    module_of,
    view_permissions,
)
from zoho_access.kinds.base.object_kind import Acceptance, ObjectKind, Pair, Said
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.group import GROUP
from zoho_access.kinds.sharing_rule import grants, wire
from zoho_access.kinds.sharing_rule.comparing import PARTY_KINDS, differences_from, message_for, named_terms
from zoho_access.kinds.sharing_rule.grants import RuleView
from zoho_access.kinds.sharing_rule.steps import Switch, edited_since, fingerprint
from zoho_access.kinds.sharing_rule.terms import (
    KEYS,
    PARTY_NOUNS,
    Difference,
    Parents,
    Party,
    Terms,
    differences,
    terms_of,
    written,
)
from zoho_access.kinds.sharing_rule.wire import SharingRule, Stored
from zoho_access.model.desired import Desired, DesiredObject
from zoho_access.model.errors import ZohoError
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import Org, Wanted
from zoho_access.model.plan import Change, Edit, Plan, address
from zoho_access.model.problems import Problems, place_of, rename_key, shown
from zoho_access.model.rules import rule_table
from zoho_access.model.shapes import BROKEN, Entry, Record, Schema, Shape, Values, Whole, inner_entry
from zoho_access.model.text import name_key
from zoho_access.model.view import OrgView

_WRONG = "wrong-sharing-rule"
_NOT_IN_THIS_EDITION = ("FEATURE_NOT_SUPPORTED", "FEATURE_NOT_ENABLED")


class DesiredRule(DesiredObject, frozen=True, kw_only=True):
    terms: Terms


class _WithPresentNames(NamedTuple):
    """The sharing section. A rule's name says which rule is meant only with its module's."""

    modules: Shape

    def read(self, node: Any, problems: Problems) -> Any:
        modules = self.modules.read(node, problems)
        for module in modules if problems.renames else ():
            for rule in module.value.get("rules", ()):
                new = problems.renames.get(rename_key(grants.NOUN, f"{module.name}/{rule.name}"))
                if new and name_key(module_of(new)) == name_key(module.name):
                    rule.name = problems.renamed[place_of(rule.node)] = SHARING_RULE.own_name(new)
        return modules

    def schema(self) -> Schema:
        return self.modules.schema()


class SharingRuleKind(ObjectKind[DesiredRule, SharingRule, Stored]):
    noun, plural, path, section = grants.NOUN, "sharing_rules", wire.PATH, SHARING
    scopes, on_request = SHARING_SCOPES, True
    description, people_noun = "", "terms"
    shape = Record(IDENTITY_KEYS | KEYS)
    stored, gap_name, view_type = Stored, "sharing rules", RuleView
    rules = rule_table(
        high={
            "unexpected-sharing-rule": "A sharing rule that its module's rules in the file do not have",
            _WRONG: "A sharing rule differs from the file",
        },
        medium={"missing-sharing-rule": "A declared sharing rule that Zoho lacks"},
    )
    cures: Mapping[str, Said] = {_WRONG: ("change", "switch it on or off as the file says")}
    words = (grants.NOUN,)
    value_types = dict.fromkeys([*KEYS, "rule", "terms"], str) | {"active": bool}

    # The file

    def section_shape(self) -> None:
        return None

    def inside(self, modules: Shape) -> Shape:
        return _WithPresentNames(modules)

    def entries_in(self, section: list[Entry]) -> list[Entry] | None:
        modules, entries = [each for each in section if "rules" in each.value], []
        for module in modules:
            for rule in module.value["rules"]:
                was = {"was": f"{module.name}/{rule.value['was']}"} if rule.value.get("was") else {}
                entries.append(inner_entry(module, rule, f"{module.name}/{rule.name}", rule.value | was))
        return entries if modules else None

    def keys_to(self, name: str) -> tuple[str, ...]:
        return SHARING, module_of(name), "rules", self.own_name(name)

    def own_name(self, name: str) -> str:
        return name.partition("/")[2]

    def lists_in(self, org: Org) -> Iterable[tuple[str, ...]]:
        return [(SHARING, module.name, "rules") for module in org.other.get(SHARING, ())]

    def lists_all(self, desired: Desired, name: str) -> bool:
        return bool((module := _module_entry(desired, name)) and module.lists_rules)

    def list_location(self, desired: Desired, name: str) -> Location | None:
        return module.location if (module := _module_entry(desired, name)) else None

    def check(self, entries: Sequence[Entry], problems: Problems) -> None:
        for entry in entries:
            if BROKEN not in entry.value and ("from" in entry.value) == ("where" in entry.value):
                has = "both 'from' and 'where'. Keep one" if "from" in entry.value else "no 'from' or 'where'. Add one"
                problems.add(
                    f"The sharing rule {shown(entry.name)} has {has}, to say which records it shares.", entry.node
                )

    def declare(self, name: str, location: Location, values: Values) -> DesiredRule:
        return DesiredRule(name=name, location=location, terms=terms_of(values))

    def references(self, desired: Desired) -> Iterator[Reference]:
        for rule in self.declared(desired) or ():
            for party in (each for each in (rule.terms.source, rule.terms.to) if each and each.kind in PARTY_NOUNS):
                plural = PARTY_KINDS[PARTY_NOUNS[party.kind]].plural
                yield Reference(plural, party.name, f"the sharing rule {rule.name}", rule.location)

    def named_by(self, finding: Finding) -> Iterable[tuple[str, str]]:
        texts = (finding.desired, finding.actual) if finding.field in ("from", "to") else ()
        forms = ((noun, *str(Party(kind, "\n")).split("\n")) for kind, noun in PARTY_NOUNS.items())
        return [
            (noun, text.removeprefix(head).removesuffix(tail))
            for noun, head, tail in forms
            for text in texts
            if text and text.startswith(head)
        ]

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterable[str]:
        return ()  # the modules say it

    # Zoho

    def wanted_by(self, desired: Desired) -> Wanted:
        """Groups tell who receives records through a rule."""
        to_groups = any(each.terms.to.kind == "groups" for each in self.declared(desired) or ())
        return super().wanted_by(desired) | Wanted(optional=frozenset([GROUP.plural] if to_groups else ()))

    def read(self, zoho: Reader) -> Stored:
        try:
            return Stored(wire.read(zoho))
        except ZohoError as error:
            if error.code not in _NOT_IN_THIS_EDITION:
                raise
            reason = f"{error} If this edition of Zoho has no sharing rules, the file must have no 'rules'."
            zoho.gap(self.gap_name, reason, fatal=self.plural in zoho.wanted().required)
            return Stored()

    def parse(self, stored: Stored, org: Org) -> Org:
        rules = sorted(map(wire.to_rule, stored.sharing_rules or ()), key=lambda each: (each.name, each.id))
        return self.with_live(org, None if stored.sharing_rules is None else tuple(rules))

    def file_names(self, declared: Sequence[DesiredRule], objects: Sequence[SharingRule]) -> dict[str, str]:
        """No id ties an entry to a rule of another module."""
        modules: dict[str, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
        for want in declared:
            modules[name_key(module_of(want.name))][0].append(want)
        for rule in objects:
            modules[name_key(module_of(rule.name))][1].append(rule)
        names = {}
        for entries, live in modules.values():
            for key, name in super().file_names(entries, live).items():
                names[key] = f"{module_of(live[0].name)}/{self.own_name(name)}"  # the module as Zoho spells it
        return names

    # Planning

    def report_missing(self, pair: Pair[DesiredRule, SharingRule]) -> None:
        terms = pair.want.terms
        steps = f"{_screen(pair.name)}, add a rule named {self.own_name(pair.name)} that {terms}."
        pair.report_missing({}, steps if terms.active else f"{steps} Then deactivate it.")

    def report_undeclared(self, comparison: Comparison, live: SharingRule) -> None:
        terms, at = named_terms(live, comparison), address(self.noun, live.name)
        does = f"Zoho did not say {live.unclear}" if live.unclear else f"It {terms}"
        message = f"Is not among the rules of {module_of(live.name)} in the file. {does}."
        message += "" if terms.active else " It is switched off."
        location, severity = self.list_location(comparison.desired, live.name), severity_of(terms.active)
        details: Values = {
            "location": location,
            "severity": severity,
            "actual": f"{terms}{'' if terms.active else ', off'}",
        }
        if comparison.report(self.finding("unexpected-sharing-rule", live.name, message, **details), at, ["rule"]):
            steps = f"{_screen(live.name)}, delete the rule {self.own_name(live.zoho_name)}. To keep it, accept it."
            edit = Edit(("update",), {"rule": "present"}, {"rule": "deleted"})
            comparison.changes.append(
                Change(address=at, type=self.noun, name=live.name, id=live.id, change=edit, manual=steps)
            )

    def report_differences(self, pair: Pair[DesiredRule, SharingRule], live: SharingRule) -> None:
        if live.unclear:
            message = f"Zoho did not say {live.unclear} in a way that zoho-access knows. Look at the rule in Zoho."
            pair.report(_WRONG, message, ["terms"])
        wanted, actual = pair.want.terms, named_terms(live, pair.comparison)
        found = differences_from(wanted, live, pair.comparison)
        to_change = {}
        for each in (each for each in found if not live.unclear or each.key == "active"):
            details: Values = {
                "desired": each.first,
                "actual": each.second,
                "severity": severity_of(each.wider and actual.active),
            }
            if pair.report(_WRONG, message_for(each, wanted, actual), [each.key], field=each.key, **details):
                to_change[each.key] = each
        if to_change.pop("active", None):
            exceeds = wanted.active and (live.unclear or any(each.wider for each in found))
            manual = (
                "It may share more in Zoho than the file says, so it is not switched on. Edit it first."
                if exceeds
                else None
            )
            basis = {"terms": fingerprint(live)} if wanted.active else {}
            pair.propose({"active": actual.active}, {"active": wanted.active}, manual, basis=basis)
        steps = f"{_screen(live.name)}, edit the rule {self.own_name(live.zoho_name)} so that it {wanted}."
        before, after = ({key: each[side] for key, each in to_change.items()} for side in (2, 1))
        pair.propose(before, after, steps)

    def traits(self, comparison: Comparison) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
        def of(name: str, terms: Terms) -> Traits:
            return Traits({name_key(f"{module_of(name)} {terms}")})

        declared = {name_key(each.name): of(each.name, each.terms) for each in self.declared(comparison.desired) or ()}
        return declared, {each.id: of(each.name, named_terms(each, comparison)) for each in comparison.catalog(self)}

    def why_not_renamable(self, live: SharingRule) -> str:
        return f"{_screen(live.name)}, rename the rule {self.own_name(live.zoho_name)} to {self.own_name(live.name)}."

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        declared = self.declared(desired)
        rules = (RuleView(name=each.name, terms=each.terms) for each in declared or ())
        return view if declared is None else self.with_part(view, rules)

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        if (live := self.live(comparison.org)) is None:
            return view
        needed = view_permissions(comparison.org, (module_of(each.name) for each in live))
        rules = (
            RuleView(name=each.name, terms=named_terms(each, comparison), view_permission=needed[module_of(each.name)])
            for each in live
        )
        return self.with_part(view, rules)

    # Export and accept

    def why_not_declarable(self, live: SharingRule) -> str | None:
        return f"cannot be written, since Zoho did not say {live.unclear}" if live.unclear else None

    def values(self, live: SharingRule, names: FileNames) -> Values:
        return written(named_terms(live, names))

    def accept(
        self, want: DesiredRule | None, live: SharingRule, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        terms, values = named_terms(live, names), self.values(live, names)
        keys = {each.field for each in found}
        is_wider = (
            any(each.wider and each.key in keys for each in differences_from(want.terms, live, names))
            if want
            else terms.active
        )
        if is_wider and not named:
            return Acceptance(None, (), f"allow a rule that {terms}")
        taken = super().accept(want, live, found, names, named=named)
        if want and keys & (values.keys() - written(want.terms).keys()):  # it goes from 'from' to 'where', or back
            kept = {key: value for key, value in written(want.terms).items() if key in values}
            identity = {"id": want.id, "was": want.was and self.own_name(want.was)}
            whole = {key: value for key, value in identity.items() if value} | values | kept | (taken.values or {})
            return taken._replace(values=Whole(whole))
        return taken

    def updated(self, want: DesiredRule, values: Values) -> DesiredRule:
        terms = {key: value for key, value in values.items() if key in KEYS}
        merged = terms if isinstance(values, Whole) else written(want.terms) | terms
        as_parsed = {key: str(value).lower() if isinstance(value, bool) else value for key, value in merged.items()}
        read = self.shape.read(as_parsed, Problems(careful=True))
        return replace(want, id=values.get("id", want.id), terms=terms_of(read))

    # Review

    def access_changes(self, old: DesiredRule | None, new: DesiredRule, revisions: Revisions) -> Iterator[Said]:
        parents, terms = _parents(revisions.now.view), new.terms
        found = list(differences(old.terms, terms, parents)) if old else []
        if old and not found:
            return
        if not terms.active:
            yield "loss" if old and old.terms.active else "change", f"Is switched off. When it is on, it {terms}."
            return
        earlier = f" Before, it {'had' if old.terms.active else 'was off, with'} {_earlier(found)}." if old else ""
        message = f"It {terms}. That reaches {revisions.held_by(self, [new.name])}.{earlier}"
        yield "gain" if old is None or any(each.wider for each in found) else "loss", message

    def no_longer_checked(self, old: DesiredRule, new: DesiredRule) -> Iterable[str]:
        return ()

    # What people can do

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterable[Grant]:
        return grants.grants(self.part_of(view), view, asked)

    def reworded(self, before: OrgView, after: OrgView) -> tuple[list[str], list[str]]:
        """Those who keep a rule gain or lose too, when it shares other records or gives other access."""
        earlier, parents = {name_key(each.name): each.terms for each in self.part_of(before)}, _parents(after)
        wider, narrower = list[str](), list[str]()
        for rule in self.part_of(after):
            old = earlier.get(name_key(rule.name), rule.terms)
            if found := [
                each for each in differences(old, rule.terms, parents) if each.key in ("from", "where", "access")
            ]:
                (wider if any(each.wider for each in found) else narrower).append(self.subject(rule.name))
        return wider, narrower

    def plain(self, word: str) -> str:
        return f"records through the rule {word.partition(':')[2]}"

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return (f"see the records of the rule {name}" for name in names_in(words, self.noun))

    def uncovered(self, view: OrgView) -> Iterable[str]:
        is_partial = self.is_in(view) and view.source == "file"
        return ["the sharing rules that the file leaves out"] if is_partial else super().uncovered(view)

    # Applying

    def is_whole(self, change: Change) -> bool:
        after = change.change.after
        is_switch = change.change.before is not None and after.keys() == {"active"}
        return super().is_whole(change) and is_switch and (not after["active"] or "terms" in change.basis)

    def steps_for(self, change: Change, values: Values) -> Iterable[Step[SharingRule]]:
        return [Switch(self, change, values)]

    def value(self, target: SharingRule, key: str, org: WorkingOrg) -> object:
        return target.terms.active

    def moved_values(self, change: Change, target: SharingRule, plan: Plan, org: WorkingOrg) -> Iterable[str]:
        return filter(None, [edited_since(change, target)])


SHARING_RULE = SharingRuleKind()


def _screen(name: str) -> str:
    return f"In Zoho, under {SHARING_SCREEN} > {module_of(name)}"


def _module_entry(desired: Desired, name: str) -> DesiredModule | None:
    key = name_key(module_of(name))
    return next((each for each in desired.other.get(SHARING, ()) if name_key(each.name) == key), None)


def _parents(view: OrgView) -> Parents:
    return {name_key(each.name): name_key(each.reports_to or "") for each in view.roles or ()}


def _earlier(found: Sequence[Difference]) -> str:
    return "; ".join(f"{each.key}: {each.first}" for each in found if each.key != "active") or "the same terms"
