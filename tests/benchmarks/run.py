"""`make bench`: prints the tables of docs/performance.md. Name parts, such as speed or rego, to run only those."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tests.support.command import PROGRAM
from tools.programs import cached

HERE = Path(__file__).parent
POLICIES = HERE.parents[1] / "policies"
ROUNDS = 7
FORMATS = ("text", "json", "markdown", "github", "gitlab", "sarif", "junit", "html", "csv")
BUILT_IN_POLICIES = """\
policies:
  max-admins: 5
  min-admins: 2
  allowed-domains: [example.com]
  admin-domains: [example.com]
  role-profiles: {Support: [Support Agent]}
  forbidden-pairs: [{role: Sales, profile: Administrator}]
  max-elevation-days: 14
  max-invitation-days: 30
  active-manager: true
  no-manager-cycles: true
"""
WHOLE_USERS = """\
package main

is_outsider(person) if not endswith(person.email, "@example.com")

deny contains person.email if {
	some person in input.live.users
	is_outsider(person)
}
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command, folder=None, env=None, expect=2, stderr=None):
    started = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.DEVNULL, stderr=stderr)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != expect:
        sys.exit(f"{command} gave exit {process.returncode}, not {expect}")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024))


def interleaved(runs, rounds=ROUNDS):
    """Each run's median time and highest memory, after one round that warms the caches."""
    _, *results = ([run() for run in runs] for _ in range(rounds + 1))
    return [Cost(median(c[0] for c in costs), max(c[1] for c in costs)) for costs in zip(*results, strict=True)]


@contextmanager
def served(users, delay=0, *more):
    """The folder with the access file, and an environment for each contender."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, HERE / "drifted_org.py", str(users), str(delay), *more]
        outer = {name: value for name, value in os.environ.items() if not name.startswith("ZOHO_")}
        outer |= {"ZOHO_ACCESS_CACHE_DIR": folder, "no_proxy": "127.0.0.1"}
        with subprocess.Popen(command, cwd=folder, env=outer, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            yield Path(folder), [outer | variables for variables in json.loads(server.stdout.readline())]


def plan(folder, env, *options):
    return lambda: measure([PROGRAM, "plan", *options], folder, env)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*headings):
    print()
    row(*headings)
    print("|---" * len(headings) + "|")


def reference(folder, env, script, *arguments, expect):
    return lambda: measure([sys.executable, HERE / script, *arguments], folder, env, expect)


def speed():
    table("Users, delay a call", "`plan`", "Calls", "Script (over `plan`)", "Floor (`plan` over it)", "Floor, decoding")
    for users, delay in ((200, 0.15), (10_000, 0), (10_000, 0.15)):
        with served(users, delay) as (folder, envs):
            runs = [
                plan(folder, envs[0]),
                reference(folder, envs[1], "script.py", expect=2),
                reference(folder, envs[2], "floor.py", expect=0),
                reference(folder, envs[3], "floor.py", "decode", expect=0),
            ]
            ours, script, *floors = (cost.seconds for cost in interleaved(runs))
            plan(folder, envs[0], "--out", "plan.json")()
            saved = json.loads((folder / "plan.json").read_bytes())
        assert len(saved["findings"]) == users // 100
        cells = [f"{script:.2f} s ({script / ours:.2f})", *(f"{each:.2f} s ({ours / each:.2f})" for each in floors)]
        row(f"{users:,}, {delay * 1000:.0f} ms", f"{ours:.2f} s", saved["summary"]["api_calls"], *cells)


def start():
    commands = ([PROGRAM, "--help"], [sys.executable, "-c", "pass"])
    ours, bare = interleaved([lambda each=each: measure(each, expect=0) for each in commands], 21)
    table("`--help`", "Bare interpreter", "Difference")
    row(*(f"{each:.3f} s" for each in (ours.seconds, bare.seconds, ours.seconds - bare.seconds)))


def scale():
    cases = {f"`--format {name}`": ["--format", name] for name in FORMATS}
    cases["Built-in policies"] = ["-f", "access.yaml", "-f", "policies.yaml"]
    cases["Example Python rules"] = ["--policy", POLICIES / "python"]
    table("`plan`, no delay", "10,000 users", "100,000 users", "Ratio", "Peak memory at 100,000")
    with served(10_000) as small_org, served(100_000) as large_org:
        for folder, _ in (small_org, large_org):
            (folder / "policies.yaml").write_text(BUILT_IN_POLICIES)
        for name, options in cases.items():
            runs = [plan(folder, envs[0], *options) for folder, envs in (small_org, large_org)]
            small, large = interleaved(runs, 3)
            scale_row(name, small, large)


def drifted():
    table("Everybody has the wrong role", "10,000 users", "100,000 users", "Ratio", "Peak memory at 100,000")
    with served(10_000, 0, "everybody") as small_org, served(100_000, 0, "everybody") as large_org:
        for name in ("text", "json"):
            runs = [plan(folder, envs[0], "--format", name) for folder, envs in (small_org, large_org)]
            scale_row(f"`--format {name}`", *interleaved(runs, 1))


def scale_row(name, small, large):
    ratio = large.seconds / small.seconds
    row(name, f"{small.seconds:.2f} s", f"{large.seconds:.1f} s", f"{ratio:.1f}", f"{large.megabytes:.0f} MB")


def rego(users=10_000):
    opa = shutil.which("opa") or cached("opa") or sys.exit("OPA is missing: `make tools` builds it.")
    most = users * 10
    table("`plan` with Rego", f"{users:,} users", f"{most:,} users", "Ratio", f"Peak memory at {most:,}")
    with served(users) as small_org, served(most) as large_org:
        orgs = [(folder, envs[0] | {"ZOHO_ACCESS_OPA": opa}) for folder, envs in (small_org, large_org)]
        for folder, _ in orgs:
            (folder / "whole.rego").write_text(WHOLE_USERS)
        for name, rules in (("The example rules", POLICIES / "rego"), ("A rule that takes users whole", "whole.rego")):
            scale_row(name, *interleaved([plan(*org, "--policy", rules) for org in orgs], 3))


def pulumi():
    from tests.benchmarks.pulumi_preview import dynamic_preview, plugin_preview

    with served(10_000) as (folder, (env, *_)):
        file = folder / "access.yaml"
        file.write_bytes(subprocess.run([PROGRAM, "export"], env=env, stdout=subprocess.PIPE, check=True).stdout)
        previews = {"Plugin, YAML": plugin_preview(folder, env), "Dynamic, Python": dynamic_preview(folder, env)}
        file.write_text(file.read_text().replace("role: CEO", "role: Sales", 1))
        (planned, _), *costs = interleaved([plan(folder, env), *previews.values()])
    table("10,000 users, one drifted", "`plan`", "`pulumi preview --diff`", "Difference", "Lines printed")
    for name, (previewed, lines) in zip(previews, costs, strict=True):
        row(name, *(f"{each:.2f} s" for each in (planned, previewed, previewed - planned)), lines)


def people():
    from tests.benchmarks.staff_lists import ROWS, by_cpu_time, write_lists

    table(f"A list of {ROWS:,} rows", "Size", "Users", "`plan`", "With `--people`", "Added time", "Added memory")
    for users in (200, ROWS):
        with served(users) as (folder, (env, *_)):
            lists = write_lists(folder)
            runs = [plan(folder, env), *(plan(folder, env, "--people", path) for path in lists.values())]
            bare, *costs = interleaved([by_cpu_time(run) for run in runs], 3)
            for (name, path), cost in zip(lists.items(), costs, strict=True):
                times = (f"{each:.2f} s" for each in (bare.seconds, cost.seconds, cost.seconds - bare.seconds))
                size = f"{path.stat().st_size / 1024**2:.0f} MB"
                row(name, size, f"{users:,}", *times, f"{cost.megabytes - bare.megabytes:.0f} MB")


if __name__ == "__main__":
    from tests.benchmarks.effects import effects
    from tests.benchmarks.large_changes import members, writes

    parts = {"speed": speed, "help": start, "scale": scale, "rego": rego, "people": people, "pulumi": pulumi}
    parts |= {"effects": effects}
    parts |= {"drifted": drifted, "writes": writes, "members": members}
    for name in sys.argv[1:] or parts:
        parts[name]()
