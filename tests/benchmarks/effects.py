"""What effects add to a plan: the processor time inside the code that works them out and words them, over the rest."""

import json
import os
import random
import re
import subprocess
import sys
import time
from functools import wraps
from pathlib import Path
from statistics import median

USERS = 100_000
_EDITS = {
    "1% have a wrong role": "",
    "Besides, a permission is turned off for most": "profiles:\n  Standard: {Export_Leads: false}\n",
}


def effects():
    from tests.benchmarks.run import row, served, table

    table(f"`plan`, {USERS:,} users", "People with effects", "Effects", "The rest of `plan`", "Effects add")
    with served(USERS) as (folder, (env, *_)):
        for name, edit in _EDITS.items():
            (folder / "more.yaml").write_text(edit or "version: 1\n")
            row(name, *_timed(folder, env, "-f", "access.yaml", "-f", "more.yaml"))
        _write_varied_org(folder, env)
        row("The same, in 211 roles, 100 territories and 50 groups", *_timed(folder, env, "--snapshot", "org.json"))


def _timed(folder, env, *options):
    runs = []
    for _ in range(3):
        command = [sys.executable, __file__, "plan", *options]
        subprocess.run(command, cwd=folder, env=env, stdout=subprocess.DEVNULL, check=True)
        runs.append(json.loads((folder / "timed.json").read_text()))
    people, ours, rest = map(median, zip(*runs, strict=True))
    return f"{people:,}", f"{ours:.2f} s", f"{rest:.2f} s", f"{ours / rest:.0%}"


def _write_varied_org(folder, env):
    """Roles and territories are dealt at random, so that few people are alike."""
    from tests.support.command import PROGRAM
    from zoho_access.simulator import generate_company

    org, chance = generate_company(USERS), random.Random(1)
    roles, users = org["roles"], org["users"]
    for number in range(200):
        parent = {"id": chance.choice(roles)["id"]}
        roles.append(
            {"id": f"{9000 + number}", "name": f"R{number}", "reporting_to": parent, "share_with_peers": False}
        )
    org["territories"] = [{"id": f"{20_000 + n}", "name": f"T{n}", "user_ids": []} for n in range(100)]
    org["territories_enabled"] = True
    for user in users[3:]:
        role = chance.choice(roles)
        user["role"] = {"id": role["id"], "name": role["name"]}
        chance.choice(org["territories"])["user_ids"].append(user["id"])
    sources = ({"type": "roles", "source": {"id": each["id"]}, "subordinates": True} for each in roles[-50:])
    org["user_groups"] = [{"id": f"{30_000 + n}", "name": f"G{n}", "sources": [s]} for n, s in enumerate(sources)]
    (folder / "org.json").write_text(json.dumps(org))
    export = [PROGRAM, "export", "--snapshot", "org.json"]
    text = subprocess.run(export, cwd=folder, env=env, capture_output=True, text=True, check=True).stdout
    text = text.replace("Export_Leads: true", "Export_Leads: false", 1)
    text, moved = re.subn(r"role: R[56],", "role: R7,", text)
    assert moved > USERS // 200
    (folder / "access.yaml").write_text(text)


def _timed_command():
    from zoho_access.cli import main
    from zoho_access.plan import build, views
    from zoho_access.report import effects as wording

    spent, results = [], {}

    def timed(function):
        @wraps(function)
        def run(*arguments):
            started = time.thread_time()
            results[function.__name__] = function(*arguments)
            spent.append(time.thread_time() - started)
            return results[function.__name__]

        return run

    for module, name in ((views, "with_access"), (build, "effects_of"), (build, "count_admins"), (wording, "summary")):
        setattr(module, name, timed(getattr(module, name)))
    assert main() == 2
    people = sum(len(each.subjects) for each in results["effects_of"].effects)
    Path("timed.json").write_text(json.dumps([people, sum(spent), sum(os.times()[:4]) - sum(spent)]))


if __name__ == "__main__":
    _timed_command()
