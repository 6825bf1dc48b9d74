"""Stands in for the few `gh` commands of the manual, and keeps the environments that they make in $GH_STATE."""

import argparse
import json
import os
import re
import sys
from pathlib import Path

parser = argparse.ArgumentParser(allow_abbrev=False)
parser.add_argument("words", nargs="+")
parser.add_argument("--silent", action="store_true")
parser.add_argument("-X", dest="method", default="POST")
parser.add_argument("-f", "-F", dest="fields", action="append", default=[])
parser.add_argument("--env")
parser.add_argument("--body")
given = parser.parse_intermixed_args()
fields = dict(each.split("=") for each in given.fields)
state = Path(os.environ["GH_STATE"])
environments = json.loads(state.read_text()) if state.exists() else {}

match given.words:
    case ["api", path]:
        name, rest = re.fullmatch(r"repos/\{owner\}/\{repo\}/environments/([\w-]+)(.*)", path).groups()
        if (given.method, rest) == ("PUT", ""):
            restricted = fields.get("deployment_branch_policy[custom_branch_policies]") == "true"
            environments[name] = {"branches": [] if restricted else None, "secret": {}, "variable": {}}
        else:
            assert (given.method, rest) == ("POST", "/deployment-branch-policies")
            environments[name]["branches"].append(fields["name"])
    case ["secret" | "variable" as kind, "set", name]:
        environments[given.env][kind][name] = given.body or sys.stdin.read().rstrip("\r\n")
    case _:
        sys.exit(f"The stand-in does not know: gh {' '.join(given.words)}")
state.write_text(json.dumps(environments))
