"""Runs the installed zoho-access."""

import json
import os
import shutil
import subprocess
import sysconfig
from contextlib import contextmanager
from subprocess import PIPE
from typing import NamedTuple

PROGRAM = shutil.which("zoho-access", path=sysconfig.get_path("scripts"))


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Command:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, expect=None, env=None, stdin=""):
        done = subprocess.run(
            [PROGRAM, *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert "Traceback" not in done.stderr and "A bug (" not in done.stderr, done.stderr
        assert expect in (None, done.returncode), f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
        return Run(done.returncode, done.stdout, done.stderr)


@contextmanager
def simulating(*arguments):
    """Runs `zoho-access simulate` in a process of its own, and yields the variables that it prints."""
    with subprocess.Popen([PROGRAM, "simulate", *arguments], stdout=PIPE, stderr=PIPE, text=True) as process:
        try:
            assert "Simulating Zoho at" in process.stderr.readline()
            variables = {}
            while "ZOHO_ACCESS_TOKEN" not in variables:
                name, _, value = process.stdout.readline().strip().removeprefix("export ").partition("=")
                variables[name] = value
            yield variables
        finally:
            process.terminate()
