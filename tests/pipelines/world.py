"""A team's repository, and a machine on which pip can install the product with no registry."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from tools.programs import GO_TOOLS

ROOT = Path(__file__).parents[2]


def machine_environment(home):
    return {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "GIT_CONFIG_NOSYSTEM": "1",
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one backwards: 0 builds with what is installed
        "PIP_NO_DEPS": "1",
        "OPA_MIRROR": Path(home, "mirror").as_uri(),  # empty unless a test fills it
    }


def mirror_opa(home, program):
    """Serves these bytes as every build of OPA."""
    release = Path(home, "mirror", GO_TOOLS["opa"][1])
    release.mkdir(parents=True)
    for machine in ("amd64", "arm64"):
        (release / f"opa_linux_{machine}_static").write_bytes(program)


def lend_dependencies(venv):
    """Lets a virtual environment that is yet to be made import this one's libraries, but not its zoho-access."""
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(venv)}))
    packages.mkdir(parents=True)
    (packages / "lent.pth").write_text(sysconfig.get_path("purelib"))


class Repository:
    def __init__(self, path):
        self.path = path
        path.mkdir()
        self.git("init", "--initial-branch=main")

    def git(self, *arguments):
        command = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.com", *map(str, arguments)]
        environment = machine_environment(self.path.parent)
        done = subprocess.run(command, cwd=self.path, env=environment, capture_output=True, text=True, check=True)
        return done.stdout.strip()

    @property
    def head(self):
        return self.git("rev-parse", "HEAD")

    def commit(self, files=None):
        for name, text in (files or {}).items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_text(text)
        self.git("add", "--all")
        self.git("commit", "--allow-empty", "--message=Change")
        return self.head

    def propose(self, files):
        """Commits on a branch off main. Gives that commit and its trial merge, and returns to main."""
        self.git("checkout", "-B", "proposal")
        head = self.commit(files)
        self.git("checkout", "-B", "trial", "main")
        self.git("merge", "--no-ff", "--message=Merge", head)
        merge = self.head
        self.git("checkout", "main")
        return head, merge

    def clone(self, target, commit):
        self.git("clone", self.path, target)
        self.git("-C", target, "checkout", "--detach", commit)


def access_file(*extra):
    """The file that `small_org` matches, with further users."""
    users = ["ada@example.com: {role: CEO, profile: Administrator}", "bo@example.com: {role: Sales, profile: Standard}"]
    return "users:\n" + "".join(f"  {user}\n" for user in (*users, *extra))


def small_org(seed):
    """The example company, cut down to two users who match `access_file`."""
    users = [user for user in seed["users"] if user["email"] in ("ada@example.com", "bo@example.com")]
    return {**seed, "users": [{**user, "Reporting_To": None} for user in users], "user_groups": [], "territories": []}
