"""OPA tries every i for list[i] anywhere. regopy tries none in brackets, beside 'in' or beside another loop.

So such a loop gets an expression of its own: `f(list[_])` is run as `item := list[_]; f(item)`.
"""

import re
from collections.abc import Iterator
from itertools import count, takewhile

from zoho_access.policy.rego.fallback.source import CONTINUING, KEYWORDS, Module, Statement

BURIED_LOOP = "regopy cannot loop over a list at this place. Write 'some item in list' first, and use the item."
_OPERATORS = frozenset({"==", "!=", "<=", ">=", *"=<>+-*/"})
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


def hoisted(module: Module, known: set[str]) -> Module:
    """The same rules on the same lines. A loop that cannot be moved with certainty stays where it is."""
    for name in (f"hoisted_{number}_" for number in count()):
        texts = (_moved(module, rule, *loop, name) for rule in module.rules for loop in buried_loops(rule, known))
        if (text := next(filter(None, texts), None)) is None:
            break
        module = Module(module.name, text)
    return module


def buried_loops(rule: Statement, known: set[str]) -> Iterator[tuple[int, int | None]]:
    """Each such index, and the start of the expression that it is in. That is None outside a body."""
    at = rule.text_at
    body = next((index for index, token in enumerate(rule.tokens) if token.text == "if" and not token.depth), 0)
    buried = [False]  # for each open bracket
    starts: list[int | None] = [None]  # likewise
    parameters = {token.text for token in rule.tokens[:body] if token.depth and rule.references[0].is_call}
    bound = (known | parameters) - {"_"}
    last_loop, bar = -1, -1
    for index, token in enumerate(rule.tokens[body:], body):
        if token.text == "else":
            starts[-1] = None
        elif not buried[-1] and (index - 1 == bar or _begins(rule, index, in_braces=len(buried) > 1)):
            starts[-1] = index
        if token.text in _OPENING:
            is_body = token.text == "{" and (at(index - 1) == "if" or not token.depth or _follows_every(rule, index))
            buried.append(not is_body)
            starts.append(starts[-1])
        elif token.text in _CLOSING and buried[1:]:
            del buried[-1], starts[-1]
        elif token.text == "|" and buried[-1] and _opener(rule, index) != "(":  # a comprehension is a body of its own
            buried[-1], bar = False, index
        elif token.is_name and token.text not in bound and at(index - 1) != "." and not _is_collected(rule, index):
            span, start = _expression_around(rule, index), starts[-1]
            if start is not None and rule.tokens[start].line < token.line:
                span = range(start, span.stop)
            words = set(map(at, span))
            is_index = _is_index(rule, index)
            is_second = last_loop in span and not _OPERATORS.isdisjoint(map(at, range(last_loop, index)))
            last_loop = index if is_index else last_loop
            if is_index and (buried[-2] or is_second or ("in" in words and not words & {"some", "every"})):
                yield index, start
            elif token.text != "_" and ("in" in words or "some" not in words):  # a bare `some i` gives no value
                bound.add(token.text)
        elif token.is_name and _is_index(rule, index):  # it has a value, but regopy takes it for a loop
            last_loop = index
    for index, token in enumerate(rule.tokens):
        in_a_head = index < body or _is_collected(rule, index)
        if token.is_name and token.text not in bound and in_a_head and index > 2 and _is_index(rule, index):
            yield index, None


def _moved(module: Module, rule: Statement, index: int, start: int | None, name: str) -> str | None:
    at, tokens, text = rule.text_at, rule.tokens, module.text
    root = index - 2
    while at(root - 1) == "." or (at(root), at(root - 2)) == ("]", "["):
        root -= 3 if at(root) == "]" else 2
    if start is None or at(start) == "not" or any(token.text == "with" for token in tokens):
        return None
    if root < start or not tokens[root].is_name or tokens[root].line != tokens[index + 1].line:
        return None
    first, left, right = tokens[start].offset, tokens[root].offset, tokens[index + 1].end
    moved = f"{name} := {text[left:right]}; {text[first:left]}{name}"
    if tokens[start].depth:
        return f"{text[:first]}{moved}{text[right:]}"
    *_, last = takewhile(lambda token: token.depth or token.text != "else", tokens[start:])  # a body without braces
    return f"{text[:first]}{{ {moved}{text[right : last.end]} }}{text[last.end :]}"


def _is_index(rule: Statement, index: int) -> bool:
    at = rule.text_at
    is_array = at(index - 2) in KEYWORDS and at(index - 3) != "."  # as in `x in [y]`
    return (
        (at(index - 1), at(index + 1)) == ("[", "]") and not is_array and bool(re.fullmatch(r"\w+|[])]", at(index - 2)))
    )


def _begins(rule: Statement, index: int, *, in_braces: bool) -> bool:
    before = rule.text_at(index - 1)
    if not in_braces:
        return before == "if"
    on_a_new_line = rule.tokens[index].line > rule.tokens[index - 1].line
    return before in ("{", ";") or (on_a_new_line and before not in CONTINUING and before[-1] != "=")


def _opener(rule: Statement, index: int) -> str:
    return next(token.text for token in reversed(rule.tokens[:index]) if token.depth < rule.tokens[index].depth)


def _expression_around(rule: Statement, index: int) -> range:
    def belongs(other: int) -> bool:
        return rule.tokens[other].line == rule.tokens[index].line and rule.text_at(other) not in (";", "{", "}", "|")

    start = min(takewhile(belongs, range(index - 1, -1, -1)), default=index)
    return range(start, max(takewhile(belongs, range(index, len(rule.tokens))), default=index) + 1)


def _is_collected(rule: Statement, index: int) -> bool:
    """Whether it stands before the bar of a comprehension, whose body comes first."""
    depth = rule.tokens[index].depth
    for token in rule.tokens[index:]:
        depth = min(depth, token.depth)
        if token.depth == depth and (token.text in ("|", ";") or token.line != rule.tokens[index].line):
            return token.text == "|"
    return False


def _follows_every(rule: Statement, index: int) -> bool:
    return "every" in map(rule.text_at, _expression_around(rule, index))
