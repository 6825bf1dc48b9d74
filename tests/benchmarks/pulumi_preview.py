"""Times `pulumi preview --diff` of a Roster. Each stack is set up beside `folder`'s access.yaml, and has had one `up`.

Each function gives a callable, which gives one preview's seconds and printed lines.
"""

import shutil
import time
from pathlib import Path

from tests.support.programs import require
from tests.support.pulumi_engine import Project

YAML_PROGRAM = """\
name: crm
runtime: yaml
resources:
  crm: {type: "zoho-access:index:Roster", properties: {files: [../access.yaml]}}
"""


def dynamic_preview(folder, env):
    """Each preview starts a new Python, so it pays for every import, and also for the Automation API's two commands."""
    stack = _emptied(Path(folder) / "dynamic")
    project = Project(require("pulumi"), stack, stack / "home", env)
    project.write('Roster("crm", file="../access.yaml")\n')

    def run(operation, **options):
        with project.spawn(operation, **options) as process:
            printed = process.stdout.read()
        if process.returncode:
            raise RuntimeError(f"pulumi {operation} failed")
        return printed

    run("up")
    return _timed(lambda: run("preview", diff=True))


def plugin_preview(folder, env):
    """The plain command, on a YAML program."""
    stack = _emptied(Path(folder) / "plugin")
    (stack / "Pulumi.yaml").write_text(YAML_PROGRAM)
    project = Project(require("pulumi"), stack, stack / "home", env)
    project.add_program(require("pulumi-language-yaml"))
    project.plain("up --yes --skip-preview")
    return _timed(lambda: project.plain("preview --diff"))


def _emptied(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def _timed(preview):
    def run():
        started = time.perf_counter()
        printed = preview()
        return time.perf_counter() - started, len(printed.splitlines())

    return run
