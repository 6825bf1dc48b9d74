"""Large changes: writes that go together against one at a time, and how the work grows with the size of a change."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.run import FORMATS, measure, row, table
from tests.support.command import PROGRAM
from tests.support.orgs import group_change, reorg, territory_change
from zoho_access.simulator import Simulator

PEOPLE, DELAY = 200, 0.15
MOVES = {
    "No managers": (0, "role: Support"),
    "10 managers, who move too": (10, "role: Sales Manager"),
    "10 managers, whose reports must be detached": (10, "role: Support"),
}
SIZES = (3_000, 12_000)


@contextmanager
def serving(make_company, **options):
    with TemporaryDirectory() as name, Simulator(make_company(Path(name)), **options) as zoho:
        outer = {key: value for key, value in os.environ.items() if not key.startswith("ZOHO_")}
        yield zoho, Path(name), outer | zoho.env | {"ZOHO_ACCESS_CACHE_DIR": name, "no_proxy": "127.0.0.1"}


def apply_moves(managers, change, **options):
    """The whole command's seconds, its writes, and the most calls that were under way at once."""
    with serving(lambda folder: reorg(folder, PEOPLE, managers, change=change), **options) as (zoho, folder, env):
        seconds = quietly(["apply", "--yes"], folder, env, 0).seconds
        return seconds, len(zoho.writes), zoho.peak_concurrency


def quietly(arguments, folder, env, expect):
    return measure([PROGRAM, *arguments], folder, env, expect, stderr=subprocess.DEVNULL)


def writes():
    """One at a time, the writes alone take their number times the delay. No real run could be as quick as that."""
    table(
        f"{PEOPLE} people to another role, {DELAY * 1000:.0f} ms",
        "Writes",
        "One at a time, at least",
        "`apply`",
        "Ratio",
        "Most calls at once",
    )
    for name, (managers, change) in MOVES.items():
        times, counts, peaks = zip(*(apply_moves(managers, change, latency=DELAY) for _ in range(3)), strict=True)
        serial, ours = max(counts) * DELAY, median(times)
        row(name, max(counts), f"{serial:.1f} s", f"{ours:.2f} s", f"{serial / ours:.1f}", max(peaks))


def processor_seconds(arguments, folder, env, expect):
    """The command's own, since the simulator answers thousands of writes on the same machine."""
    before = os.times()
    quietly(arguments, folder, env, expect)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def costs(make_company, size, applied):
    with serving(lambda folder: make_company(folder, size)) as (_, folder, env):
        found = {"`plan`": processor_seconds(["plan", "--out", "plan.json"], folder, env, 2)}
        reports = (processor_seconds(["plan", "--format", name], folder, env, 2) for name in FORMATS)
        found["`plan`, in the slowest format"] = max(reports)
        found["`accept`"] = processor_seconds(["accept"], folder, env, 0)
        found["`apply`"] = processor_seconds(["apply", "plan.json", "--yes"], folder, env, applied)
    return found


def members():
    small, large = SIZES
    table("Processor time, no delay", f"{small:,} people", f"{large:,} people", f"Ratio ({large // small} is linear)")
    for name, make_company, exit_code in (("Territory", territory_change, 0), ("Group", group_change, 2)):
        few, many = (costs(make_company, size, exit_code) for size in SIZES)
        for work in few:
            row(f"{name}: {work}", f"{few[work]:.2f} s", f"{many[work]:.2f} s", f"{many[work] / few[work]:.1f}")
