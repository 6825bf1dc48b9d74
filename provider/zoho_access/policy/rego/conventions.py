"""Which rules are run, as in conftest, and which would be passed over by mistake."""

import re

ENTRY = re.compile(r"(deny|violation|warn)(_[a-zA-Z0-9]+)*")  # the names that conftest runs
NO_RULE = "Holds no rule. Write 'deny contains msg if { ... }' in the package main."
MISSING_DATA = "is in no Rego file that was loaded, and data files are not read. Define it in Rego."
_MEANT_AS_ENTRY = re.compile(r"_*(den[yi]|violat|warn|allow$)", re.I)
_NAMES = "deny, violation or warn, with or without an ending such as _contractors"


def rule_id(entry: str) -> str:
    return entry.replace("_", "-")


def why_ignored(name: str, package: str, *, collects: bool, is_used: bool) -> str | None:
    """The mistake with which this rule would never be heard, if there is one."""
    if package != "main":
        if ENTRY.fullmatch(name) and not is_used:
            return f"{name} is in the package {package}, which is never run. Write 'package main'."
    elif ENTRY.fullmatch(name):
        if not collects:
            return f"{name} must collect messages. Write '{name} contains msg if {{ ... }}'."
    elif name == "exception":
        return "conftest's exceptions are not read here. Write a waiver in the access file."
    elif not is_used and not name.startswith("test_") and (collects or _MEANT_AS_ENTRY.match(name)):
        return f"Nothing runs or uses the rule {name}. Name it {_NAMES}."
    return None
