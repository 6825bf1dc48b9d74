"""Words OPA's errors as ours: with the user's file, a cause and a cure."""

import re
from collections.abc import Iterable
from typing import Any

from zoho_access.model.errors import Problem
from zoho_access.model.text import did_you_mean, printable


def is_unknown_key(error: dict[str, Any]) -> bool:
    return str(error.get("message")).startswith("undefined ref")


def problem_from(error: dict[str, Any], file: str) -> Problem:
    line = (error.get("location") or {}).get("row", 0)
    return Problem(file, line, 0, printable(_explained(error)))


def _explained(error: dict[str, Any]) -> str:
    said, code, details = str(error.get("message")), error.get("code", ""), error.get("details") or {}
    said = " ".join(said.split()).rstrip(".")
    if is_unknown_key(error) and 0 < details.get("pos", 0) < len(details.get("ref", ())):
        root, *before, key = details["ref"][: details["pos"] + 1]
        where = root["value"] + "".join(f".{each['value']}" if each["type"] == "string" else "[_]" for each in before)
        is_list = (details.get("want") or {}).get("type") == "number"
        return unknown_key(where, str(key["value"]), details.get("oneOf") or (), is_list=is_list)
    if found := re.fullmatch(r"undefined function (http\.send|net\.lookup_ip_addr)", said):
        return f"{found[1]} reaches the network, which a rule in Rego may not. Write that rule in Python."
    if found := re.fullmatch(r"undefined function (.+)", said):
        return f"There is no function {found[1]}. Check its spelling."
    if found := re.fullmatch(r"var (\w+) is unsafe", said):
        return f"Nothing gives {found[1]} a value. Check its spelling, or assign it with :=."
    if said in ("empty module", "package expected"):
        return "Names no package. Start it with 'package main'."
    if code in ("eval_builtin_error", "eval_type_error"):
        return f"A built-in failed: {said}. Test the value first: one that the file leaves open is null."
    if code.startswith("eval_"):
        return f"The rule failed: {said}."
    return f"Is not Rego that OPA can run: {said}."


def unknown_key(where: str, key: str, keys: Iterable[object], *, is_list: bool) -> str:
    if is_list:
        return f"{where} is a list, and has no key '{key}'. Loop over it with 'some item in {where}'."
    names = [str(each) for each in keys]
    cure = did_you_mean(key, names) or (f" Its keys are {', '.join(names)}." if names else "")
    return printable(f"{where} never has the key '{key}', so this is always undefined.{cure}")
