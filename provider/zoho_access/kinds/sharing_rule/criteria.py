"""A rule's criteria: a tree of conditions. Both sides are brought to the file's form, with every value as text.

A condition is `{"field": "Stage", "equal": "Closed Won"}`, and a group is `{"all": [...]}` or `{"any": [...]}`.
"""

import json
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

from zoho_access.kinds.base.levels import FOREIGN, foreign_word
from zoho_access.model.problems import Flag, Problems, shown
from zoho_access.model.scalars import TEXT
from zoho_access.model.shapes import InvalidError, Schema, expected, report, spelling
from zoho_access.model.text import listed, name_key

Criteria = dict[str, Any]
_OPERATORS = {"and": "all", "or": "any"}
_JOINERS = {word: operator for operator, word in _OPERATORS.items()}
_OF_SETS = ("equal", "not_equal", "in", "not_in", "contains", "not_contains", "starts_with", "ends_with", "like")
_OF_NUMBERS = {"greater_than": 1, "greater_equal": 1, "less_than": -1, "less_equal": -1}  # the way that narrows
_COMPARATORS = {spelling(each): each for each in (*_OF_SETS, *_OF_NUMBERS, "between", "not_between")}
_NO_COMPARATORS = ("field", "type")
_EXAMPLE = "a condition such as {field: Stage, equal: Closed Won}, or {all: [...]} or {any: [...]}"


class Where:
    """The shape in the file. Any word passes for a comparator, since Zoho publishes no full list."""

    def read(self, node: Any, problems: Problems) -> Criteria:
        if isinstance(node, list) and node:
            return self._group("all", node, problems)
        if not isinstance(node, dict) or not node:
            raise expected(_EXAMPLE, node or None)
        keys = {spelling(key): key for key in node}
        if "field" in keys:
            return self._condition(node, keys, problems)
        (key, parts), *others = node.items()
        operator = key if foreign_word(key) else _OPERATORS.get(spelling(key), spelling(key))
        if others or not (operator in _JOINERS or foreign_word(operator)):
            raise InvalidError(f"Expected {_EXAMPLE}, but found {listed(map(shown, node))}.")
        if not parts:
            raise InvalidError(f"{shown(key)} has no conditions. Give it at least one.")
        return self._group(str(operator), parts if isinstance(parts, list) else [parts], problems)

    def _group(self, operator: str, nodes: list[Any], problems: Problems) -> Criteria:
        parts = []
        for node in nodes:
            try:
                parts.append(self.read(node, problems))
            except InvalidError as error:
                report(error, problems, "", node, nodes)
        return _group(operator, parts)

    def _condition(self, node: dict[str, Any], keys: dict[str, str], problems: Problems) -> Criteria:
        others = [key for key in node if spelling(key) not in _NO_COMPARATORS]
        if sorted(map(spelling, others)) == ["comparator", "value"]:  # as Zoho writes it
            comparator, value = TEXT.read(node[keys["comparator"]], problems), node[keys["value"]]
        elif len(others) == 1:
            comparator, value = others[0], node[others[0]]
        else:
            found = f"has {listed(map(shown, others))}" if others else "has none"
            raise InvalidError(f"A condition has one comparator, as in 'equal: Closed Won', and this one {found}.")
        sort = TEXT.read(node[keys["type"]], problems) if "type" in keys else None
        return _condition(TEXT.read(node[keys["field"]], problems), comparator, value, sort)

    def schema(self) -> Schema:
        return {"type": ["object", "array"], "minProperties": 1, "minItems": 1}


def from_zoho(tree: Any) -> Criteria | None:
    """None when a part is missing, or has a form that we do not know."""
    if not isinstance(tree, dict):
        return None
    if isinstance(inner := tree.get("group"), list) and inner:
        parts, operator = [from_zoho(each) for each in inner], str(tree.get("group_operator") or "").lower()
        if not all(parts) or not (operator or len(parts) == 1):
            return None
        return _group(_OPERATORS.get(operator or "and", FOREIGN + operator), [each for each in parts if each])
    name, comparator = tree.get("field"), tree.get("comparator")
    name = name.get("api_name") if isinstance(name, dict) else name
    if not (isinstance(name, str) and name.strip() and isinstance(comparator, str) and "value" in tree):
        return None
    is_usable = comparator.strip() and spelling(comparator) not in _NO_COMPARATORS
    return _condition(name.strip(), comparator, tree["value"], tree.get("type")) if is_usable else None


def _condition(name: str, comparator: str, value: Any, sort: Any) -> Criteria:
    """`sort` is Zoho's type. With another than `value`, the value means something else, such as a field."""
    typed = {} if sort in (None, "", "value") else {"type": str(sort).strip()}
    return {"field": name, _COMPARATORS.get(spelling(comparator), comparator.strip()): _as_text(value), **typed}


def _group(operator: str, parts: list[Criteria]) -> Criteria:
    """Zoho nests in pairs, which means the same as one list."""
    if operator not in _JOINERS:
        return {operator: parts}
    flat = [inner for part in parts for inner in (part[operator] if part.keys() == {operator} else [part])]
    return flat[0] if len(flat) == 1 else {operator: flat}


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_text(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_text(each) for each in value]
    if isinstance(value, bool | Flag):
        return str(value).lower()
    return None if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _head(criteria: Criteria) -> tuple[str, Any]:
    """A condition's comparator and value, or a group's operator and parts."""
    return next((key, value) for key, value in criteria.items() if key not in _NO_COMPARATORS)


def _conditions(criteria: Criteria) -> Iterator[Criteria]:
    if "field" in criteria:
        yield criteria
    else:
        yield from (inner for part in _head(criteria)[1] for inner in _conditions(part))


def in_words(criteria: Criteria, *, inside: bool = False) -> str:
    word, value = _head(criteria)
    if "field" in criteria:
        text = (
            value
            if isinstance(value, str) and value.strip() == value != ""
            else json.dumps(value, ensure_ascii=False, sort_keys=True)
        )
        return " ".join(filter(None, [criteria["field"], word, criteria.get("type"), text]))
    parts = (in_words(part, inside=True) for part in value)
    if word not in _JOINERS:
        return f"{foreign_word(word)}({', '.join(parts)})"
    text = f" {_JOINERS[word]} ".join(sorted(parts))
    return f"({text})" if inside else text


def compared(criteria: Criteria) -> Any:
    """The same for criteria that differ only in order. Each condition is one text, which no order can break up."""
    word, value = _head(criteria)
    if "field" not in criteria:
        parts = [compared(part) for part in value]
        return {word: sorted(parts, key=json.dumps) if word in _JOINERS else json.dumps(parts)}
    if word in _OF_SETS and isinstance(value, list):
        items = sorted(value, key=lambda each: json.dumps(each, sort_keys=True))
        value = items[0] if len(items) == 1 else items
    number = _number(value) if word in _OF_NUMBERS else None
    value = value if number is None else str(number.normalize())
    return json.dumps([name_key(criteria["field"]), word, criteria.get("type"), value], sort_keys=True)


def differ(first: Criteria, second: Criteria) -> bool:
    trees = compared(first), compared(second)
    if trees[0] == trees[1]:
        return False
    from deepdiff import DeepDiff

    return bool(DeepDiff(*trees, ignore_order=True))


def difference(wanted: Criteria, actual: Criteria) -> str:
    """Which conditions differ, in whole sentences."""
    from deepdiff import DeepDiff

    sides = ({compared(each): each for each in _conditions(side)} for side in (wanted, actual))
    ours, theirs = sides
    found = DeepDiff(set(ours), set(theirs), view="tree")
    lacking = [ours[key] for key in sorted(each.t1 for each in found.get("set_item_removed", ()))]
    extra = [theirs[key] for key in sorted(each.t2 for each in found.get("set_item_added", ()))]
    sentences = []
    for each in extra:
        twin = next((other for other in lacking if name_key(other["field"]) == name_key(each["field"])), None)
        if twin:
            lacking.remove(twin)
            sentences.append(f"Has the condition '{in_words(each)}' in Zoho, should have '{in_words(twin)}'.")
        else:
            sentences.append(f"Has the condition '{in_words(each)}' in Zoho, which the file lacks.")
    sentences += (f"Lacks the condition '{in_words(each)}' in Zoho." for each in lacking)
    if not sentences or (_operators(wanted) != _operators(actual) and "field" not in wanted | actual):
        sentences.append(f"Zoho joins the conditions as '{in_words(actual)}', and the file as '{in_words(wanted)}'.")
    sentences += (f"zoho-access does not know the comparator {word}." for word in _unknown_words(wanted, actual))
    return " ".join(sentences)


def _operators(criteria: Criteria) -> list[str]:
    word, parts = _head(criteria)
    return [] if "field" in criteria else sorted([word, *(each for part in parts for each in _operators(part))])


def _unknown_words(first: Criteria, second: Criteria) -> list[str]:
    """The comparators that we do not know, among the conditions that only one side has."""
    ours, theirs = ({compared(each): _head(each)[0] for each in _conditions(side)} for side in (first, second))
    return sorted({(ours | theirs)[key] for key in ours.keys() ^ theirs.keys()} - set(_COMPARATORS.values()))


def is_within(narrow: Criteria, wide: Criteria) -> bool:
    """Whether every record that fits the first surely fits the second."""
    return not _unknown_words(narrow, wide) and _implies(narrow, wide)


def _implies(narrow: Criteria, wide: Criteria) -> bool:
    if compared(narrow) == compared(wide):
        return True
    if wide.keys() == {"all"}:
        return all(_implies(narrow, part) for part in wide["all"])
    if narrow.keys() == {"any"}:
        return all(_implies(part, wide) for part in narrow["any"])
    if wide.keys() == {"any"} and any(_implies(narrow, part) for part in wide["any"]):
        return True
    if narrow.keys() == {"all"}:
        return any(_implies(part, wide) for part in narrow["all"])
    word, value = _head(narrow)
    if not (narrow.keys() == wide.keys() == {"field", word} and name_key(narrow["field"]) == name_key(wide["field"])):
        return False
    if word in _OF_NUMBERS:
        first, second = _number(value), _number(wide[word])
        return first is not None and second is not None and first.compare(second) * _OF_NUMBERS[word] >= 0
    ours, theirs = (each if isinstance(each, list) else [each] for each in (value, wide[word]))
    return word in ("equal", "in") and bool(ours) and all(each in theirs for each in ours)


def _number(value: Any) -> Decimal | None:
    try:
        return (
            Decimal(value) if isinstance(value, str) and len(value) < 25 and not any(map(str.isalpha, value)) else None
        )
    except InvalidOperation:
        return None
