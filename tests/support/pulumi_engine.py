"""Runs the real Pulumi engine offline, with a project's `__main__.py` as the Automation API's inline program.

As a script, it runs one operation in a process of its own: pulumi_engine.py SETTINGS_AS_JSON
"""

import contextlib
import json
import os
import runpy
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

from pulumi import automation

STACK = "test"
PLUGIN = "pulumi-resource-zoho-access"


class Run(NamedTuple):
    ok: bool
    text: str
    changes: dict  # how many resources, by operation, without the unchanged
    outputs: dict


class Project:
    """A stack of the program in `folder`. Its backend and launchers are in `home`, which projects may share.

    `env` is for `spawn` and `command`. Otherwise the program runs in this process, and sees its environment.
    """

    def __init__(self, engine, folder, home, env=None):
        self.engine, self.folder, self.home = (Path(each).absolute() for each in (engine, folder, home))
        self._given_env = dict(env or {})
        for name in ("bin", "state"):
            (self.home / name).mkdir(parents=True, exist_ok=True)
        _launcher(self.home / "bin" / "pulumi-resource-pulumi-python", 'pulumi.dynamic "$@"')
        if not (self.home / "bin" / "pulumi").exists():
            (self.home / "bin" / "pulumi").symlink_to(self.engine)
        if not (self.folder / "Pulumi.yaml").exists():
            (self.folder / "Pulumi.yaml").write_text("name: crm\nruntime: python\n")
        path = [self.engine.parent, self.home / "bin", sysconfig.get_path("scripts"), os.environ["PATH"]]
        self.env = {
            "PATH": os.pathsep.join(map(str, path)),
            "PULUMI_API": "http://127.0.0.1:1",  # nothing may reach Pulumi's online services
            "PULUMI_DISABLE_REGISTRY_RESOLVE": "true",
            "PULUMI_BACKEND_URL": (self.home / "state").as_uri(),
            "PULUMI_HOME": str(self.home / "home"),
            "PULUMI_CONFIG_PASSPHRASE": "test",
            "PULUMI_SKIP_UPDATE_CHECK": "true",
            "PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION": "true",
            "PULUMI_EXPERIMENTAL": "true",  # for saved plans
            "PULUMI_PYTHON_CMD": sys.executable,
        }
        command = automation.PulumiCommand(root=str(self.home))
        workspace = automation.LocalWorkspace(
            work_dir=str(self.folder), program=self._program, env_vars=self.env, pulumi_command=command
        )
        made = any((self.home / "state").glob(f".pulumi/stacks/*/{STACK}.json"))
        self.stack = (automation.Stack.select if made else automation.Stack.create)(STACK, workspace)

    def _program(self):
        runpy.run_path("__main__.py", run_name="__main__")

    def write(self, program):
        imports = "import pulumi\nfrom zoho_access.pulumi import Roster, User, get_users\n"
        (self.folder / "__main__.py").write_text(imports + program, encoding="utf-8")

    def add_program(self, program):
        """Puts it on the engine's PATH."""
        link = self.home / "bin" / Path(program).name
        if not link.exists():
            link.symlink_to(program)

    @property
    def plugin(self):
        found = shutil.which(PLUGIN, path=self.env["PATH"])
        assert found, f"{PLUGIN} is not installed. Install the package again."
        return found

    def configure(self, values, *, secret=False):
        self.stack.set_all_config({key: automation.ConfigValue(str(each), secret) for key, each in values.items()})

    def run(self, operation, *, ok=True, **options):
        """`ok=None` takes either outcome. Whatever happens, nothing may print a traceback."""
        printed, options = [], {"color": "never"} | options
        with contextlib.chdir(self.folder):
            try:
                result = getattr(self.stack, operation)(on_output=printed.append, on_error=printed.append, **options)
            except automation.CommandError:
                run = Run(False, "\n".join(printed), {}, {})
            else:
                counts = result.change_summary if hasattr(result, "change_summary") else result.summary.resource_changes
                changes = {getattr(op, "value", op): count for op, count in (counts or {}).items() if op != "same"}
                outputs = {name: each.value for name, each in getattr(result, "outputs", {}).items()}
                run = Run(True, "\n".join(printed), changes, outputs)
        assert "Traceback" not in run.text and ok in (None, run.ok), run.text
        return run

    def preview(self, **options):
        return self.run("preview", **options)

    def up(self, **options):
        """As `up --skip-preview`."""
        return self.run("up", **options)

    def command(self, *arguments):
        """The plain command. Without a full install of Pulumi, it cannot run a program in Python."""
        return subprocess.run([self.engine, "--non-interactive", *arguments], **self._how_to_run, timeout=300)

    def start(self, line):
        """A plain command, left running."""
        return subprocess.Popen([self.engine, "--non-interactive", *shlex.split(line)], **self._how_to_run)

    @property
    def _how_to_run(self):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        return {"cwd": self.folder, "env": os.environ | self._given_env | self.env, **streams}

    def plain(self, line, *, ok=True):
        """What a plain command prints, which is never a traceback. `ok=None` takes either outcome."""
        done = self.command(*shlex.split(line))
        assert "Traceback" not in done.stdout and "A bug (" not in done.stdout, done.stdout
        assert ok in (None, done.returncode == 0), done.stdout
        return done.stdout

    def state(self):
        """The exported state, with its secrets opened."""
        return self.stack.export_stack().deployment

    def spawn(self, operation, **options):
        """The operation in a session of its own. It prints the Run's text."""
        settings = [[str(self.engine), str(self.folder), str(self.home)], operation, options]
        command = [sys.executable, "-P", __file__, json.dumps(settings)]
        env = os.environ | self._given_env  # the program reads it too
        return subprocess.Popen(command, env=env, stdout=subprocess.PIPE, encoding="utf-8", start_new_session=True)

    def policy_pack(self, source):
        """A copy of the pack's folder gets a launcher, which `--policy-pack` takes in the folder's place."""
        return str(_launcher(Path(source) / "launch", f'pulumi.policy "$1" {shlex.quote(str(source))}'))


def kill(project, process):
    """Ends what `spawn` started, with no chance to tidy up. The provider has a group of its own in that session."""
    os.killpg(process.pid, signal.SIGKILL)
    for pid in map(int, (project.home / "bin" / "pids").read_text().split()):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if os.getsid(pid) == process.pid:
                os.kill(pid, signal.SIGKILL)


def is_full_install(engine):
    """Whether the engine has Pulumi's Python language host, which the build from Go sources lacks."""
    beside = Path(engine).resolve().parent
    return bool(shutil.which("pulumi-language-python", path=f"{beside}{os.pathsep}{os.environ['PATH']}"))


def _launcher(path, module):
    if not path.exists():
        note = f"echo $$ >> {shlex.quote(str(path.with_name('pids')))}"
        path.write_text(f"#!/bin/sh\n{note}\nexec {shlex.quote(sys.executable)} -u -m {module}\n")
        path.chmod(0o755)
    return path


if __name__ == "__main__":
    project, operation, options = json.loads(sys.argv[1])
    print(Project(*project).run(operation, **options).text)
