"""Times `pulumi preview --diff` of a Roster."""

import shutil
import time
from pathlib import Path

from tests.support.programs import require
from tests.support.pulumi_engine import Project


def prepare_preview(folder, env):
    """Sets a stack up beside `folder`'s access.yaml. The callable gives one preview's seconds and printed lines.

    Each preview starts a new Python, so it pays for every import, and also for the Automation API's own two commands.
    """
    stack = Path(folder) / "pulumi"
    shutil.rmtree(stack, ignore_errors=True)
    stack.mkdir()
    project = Project(require("pulumi"), stack, stack / "home", env)
    project.write('Roster("crm", file="../access.yaml")\n')

    def run(operation, **options):
        started = time.perf_counter()
        with project.spawn(operation, **options) as process:
            printed = process.stdout.read()
        if process.returncode:
            raise RuntimeError(f"pulumi {operation} failed")
        return time.perf_counter() - started, len(printed.splitlines())

    run("up")
    return lambda: run("preview", diff=True)
