"""Reads what a run printed, and what it left in the simulator."""

import re


def findings(run):
    """Severity, rule and subject of each line under Diagnostics, in their order. It takes a Run or its text."""
    block = getattr(run, "text", run).partition("Diagnostics:")[2]
    return re.findall(r"^\s+(?:warning: )?(CRITICAL|HIGH|MEDIUM|LOW|INFO|WAIVED) (\S+) (\S+): ", block, re.M)


def held(zoho, email):
    row = zoho.user(email)
    return row["status"], row["role"]["name"], row["profile"]["name"]


def invitations(zoho):
    return sum(call.method == "POST" and call.path.endswith("/users") for call in zoho.writes)


def zoho_resources(state):
    return {each["urn"].rpartition("::")[2]: each for each in state.get("resources", ()) if _is_ours(each["type"])}


def _is_ours(type):
    return "/zoho:" in type or type.startswith("zoho-access:")


def append(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")
