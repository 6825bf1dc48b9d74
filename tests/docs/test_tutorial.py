"""docs/tutorial.md: its commands run in one shell, and each prints what the page shows below it."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.docs.test_manual import text_of
from tests.support.command import PROGRAM, simulating
from tests.support.programs import require

STEP = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
PORT, END_OF_STEP = "8700", "\f"
GIT_SETTINGS = "[user]\nname = Ada\nemail = ada@example.com\n"


def without_the_time(text):
    """The simulator stamps an edit with the present time."""
    return re.sub(r"(?<=by Ada Byron, )(?!2024-)\d{4}-\d\d-\d\d \d\d:\d\d \S+", "NOW", text)


def printed_by(commands, home, answer):
    """What each block of commands shows in a terminal, in which `answer` is typed. Drift is no error."""
    script = "trap 'code=$?; [ $code = 2 ] || exit $code' ERR\n" + f"printf '{END_OF_STEP}'\n".join(commands)
    env = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "XDG_"))}
    env |= {"HOME": str(home), "GIT_CONFIG_NOSYSTEM": "1", "PATH": f"{Path(PROGRAM).parent}{os.pathsep}{env['PATH']}"}
    (home / ".gitconfig").write_text(GIT_SETTINGS)
    keyboard, terminal = pytest.importorskip("pty").openpty()
    try:
        os.write(keyboard, answer.encode())
        pipes = {"stdin": terminal, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(["bash", "-c", script], cwd=home, env=env, encoding="utf-8", timeout=300, **pipes)
    finally:
        os.close(keyboard)
        os.close(terminal)
    assert done.returncode == 0, done.stdout
    return done.stdout.replace("Type yes: ", f"Type yes: {answer}").split(END_OF_STEP)


def test_the_tutorial(tmp_path):
    require("curl")
    # tests/cli/test_install.py covers the first step.
    _installing, (starting, _), (pasted, _), *steps = STEP.findall(text_of("docs/tutorial.md"))
    assert starting.endswith(f"zoho-access simulate --port {PORT}\n")
    with simulating("--port", "0") as variables:
        pasted = pasted.replace(PORT, variables["ZOHO_API_URL"].rpartition(":")[2])
        assert pasted == "".join(f"export {name}={value}\n" for name, value in variables.items())
        _, *printed = printed_by([pasted, *(commands for commands, _ in steps)], tmp_path, "yes\n")
    assert list(map(without_the_time, printed)) == [without_the_time(shown) for _, shown in steps]
