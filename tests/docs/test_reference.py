"""The reference pages keep up with the code."""

import ast
import re
import subprocess
import sys

from tests.docs.test_manual import PAGES, text_of
from tests.support.shared import ROOT

GAP = "…"


def messages_in(source):
    """Each text in the code, but for docstrings, with a gap for whatever is filled in."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else GAP for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            yield node.value


def test_each_quoted_error_is_one_that_the_code_gives():
    sources = (path for path in (ROOT / "provider").rglob("*.py") if "simulator" not in path.parent.parts[-2:])
    messages = "\0".join(message for path in sources for message in messages_in(path.read_bytes()))
    rows = re.findall(r"^\| (?!Message )(.*?) \|", text_of("docs/errors.md"), re.MULTILINE)
    assert rows
    assert [row for row in rows if row.strip('"') not in messages] == []


def test_the_command_reference_is_up_to_date():
    made = subprocess.run([sys.executable, ROOT / "tools/commands.py"], capture_output=True, check=True).stdout
    assert made.decode() == text_of("docs/commands.md"), "Run `make docs`."


def test_the_index_has_every_page():
    index = text_of("docs/README.md")
    assert [page.name for page in PAGES if page.name != "README.md" and f"]({page.name})" not in index] == []
