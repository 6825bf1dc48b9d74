"""What effects add to a plan: the processor time inside the code that works them out and words them, over the rest."""

import json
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
            command = [sys.executable, __file__, "plan", "-f", "access.yaml", "-f", "more.yaml"]
            runs = []
            for _ in range(3):
                subprocess.run(command, cwd=folder, env=env, stdout=subprocess.DEVNULL, check=True)
                runs.append(json.loads((folder / "timed.json").read_text()))
            people, ours, rest = map(median, zip(*runs, strict=True))
            row(name, f"{people:,}", f"{ours:.2f} s", f"{rest:.2f} s", f"{ours / rest:.1%}")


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
    Path("timed.json").write_text(json.dumps([people, sum(spent), time.process_time() - sum(spent)]))


if __name__ == "__main__":
    _timed_command()
