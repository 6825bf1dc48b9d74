"""Loads and runs rules that are written in Python. Whatever goes wrong in one is an error, never a pass."""

import os
import reprlib
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.model.findings import Finding, Location
from zoho_access.model.text import email_key
from zoho_access.model.view import OrgView, Person
from zoho_access.policy.decorator import Rule, defined
from zoho_access.policy.streams import printing_to_stderr

_WHAT_TO_YIELD = 'For each violation, write `yield person, "message"` or `yield "message"`.'


def load_python(sources: Mapping[Path, str], root: Path) -> list[Rule]:
    """The rules in these files, which may import what lies beside them or in `root`."""
    rules: list[Rule] = []
    without_rules, imported = [], set[str]()
    for path, text in sources.items():
        with _importing_from([path.parent, root], imported):
            found = _rules_in(path, text)
        rules += found
        without_rules += [] if found else [path]
    for path in without_rules:
        if os.path.realpath(path) not in imported:
            message = "Defines no rule. Put @rule on a function, or start the file's name with _ to have it skipped."
            raise InputError.at(path.as_posix(), message)
    return rules


def run(rule: Rule, view: OrgView) -> list[Finding]:
    with _blamed(f"The rule {rule.id}", rule.location):
        result = rule(view)
        if isinstance(result, str | Mapping) or not isinstance(result, Iterable):
            raise ZohoAccessError(f"It returned {reprlib.repr(result)}. {_WHAT_TO_YIELD}")
        return [_finding(rule, item) for item in result]


def _finding(rule: Rule, item: object) -> Finding:
    about, message = item if isinstance(item, tuple) and len(item) == 2 else ("org", item)
    subject = about.email if isinstance(about, Person) else about
    if not (isinstance(subject, str) and isinstance(message, str) and subject.strip() and message.strip()):
        shown = "a person without a message" if isinstance(item, Person) else reprlib.repr(item)
        raise ZohoAccessError(f"It yielded {shown}. {_WHAT_TO_YIELD}")
    subject, message = (text.encode(errors="backslashreplace").decode() for text in (subject, message))
    subject = email_key(subject) if "@" in subject else subject
    return Finding(rule=rule.id, severity=rule.severity, subject=subject, message=message)


def _rules_in(path: Path, text: str) -> list[Rule]:
    module = ModuleType(f"zoho_access_policy_{path.stem}")
    module.__file__ = str(path.absolute())
    sys.modules[module.__name__] = module  # dataclasses look their module up
    rules: list[Rule] = []
    token = defined.set(rules)
    try:
        with _blamed("Loading it", Location(path.as_posix(), 0)):
            exec(compile(text, path.as_posix(), "exec", dont_inherit=True), vars(module))
    finally:
        defined.reset(token)
    return rules + [value for value in vars(module).values() if isinstance(value, Rule)]


@contextmanager
def _blamed(what: str, place: Location) -> Iterator[None]:
    try:
        with printing_to_stderr():
            yield
    except KeyboardInterrupt:
        raise
    except SyntaxError as error:
        message = f"Is not valid Python: {error.msg}. Correct it."
        raise InputError.at(error.filename or place.file, message, error.lineno or 0, error.offset or 0) from None
    except BaseException as error:  # sys.exit(0) above all
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == place.file]
        cause = str(error) if isinstance(error, ZohoAccessError) else f"{type(error).__name__}: {error}"
        raise InputError.at(place.file, f"{what} failed. {cause}", lines[-1] if lines else place.line) from error


@contextmanager
def _importing_from(folders: Sequence[Path], imported: set[str]) -> Iterator[None]:
    """Forgets these folders' modules afterwards, since another folder may use the same names for its own."""
    added = [each for each in dict.fromkeys(map(os.path.realpath, folders)) if each not in sys.path]
    known = set(sys.modules)
    sys.path += added  # last, so that a rule file called email.py hides nothing
    try:
        yield
    finally:
        for name in set(sys.modules) - known:
            file = os.path.realpath(getattr(sys.modules[name], "__file__", None) or "")
            imported.add(file)
            if any(Path(file).is_relative_to(Path(each, name.partition(".")[0])) for each in added) or any(
                Path(file) == Path(each, f"{name}.py") for each in added
            ):
                del sys.modules[name]
        sys.path[:] = [each for each in sys.path if each not in added]
