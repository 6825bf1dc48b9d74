import re
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory cap")

CAPPED_LOAD = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from zoho_access.access_file.load import load
from zoho_access.model.errors import InputError
try:
    print(len(load(sys.argv[1:]).users), "users")
except InputError as error:
    print(error)
"""
META = "users:\n  a@example.com:\n    meta:\n"


def chained(link, count):
    return (
        META + "      a0: &a0 {k: v}\n" + "".join(f"      a{n + 1}: &a{n + 1} {link(f'*a{n}')}\n" for n in range(count))
    )


def users(count, entry):
    return "users:\n" + "".join(f"  u{n}@example.com: {entry}\n" for n in range(count))


def wide_map(count):
    return "{" + ", ".join(f"k{n}: v" for n in range(count)) + "}"


EXPANSION = "limit of 5,000,000 values"
CASES = {
    "laughs": (lambda: chained(lambda alias: f"[{', '.join([alias] * 9)}]", 30), EXPANSION),
    "merges": (lambda: META + f"      a: &a {wide_map(9000)}\n      b: [" + "{<<: *a}, " * 9000 + "]", EXPANSION),
    "long text": (lambda: META + f"      a: &a {'x' * 1_000_000}\n      b: [" + "*a, " * 9000 + "]", EXPANSION),
    "defaults": (lambda: f"defaults: {{meta: {wide_map(9000)}}}\n" + users(9000, "{meta: {a: b}}"), EXPANSION),
    "brackets": (lambda: "users: " + "[" * 1_000_000, "limit of 40 levels"),
    "deep aliases": (lambda: chained(lambda alias: f"[{alias}]", 2000), "limit of 40 levels"),
    "size": (lambda: "#" * (65 << 20), "limit of 64 MB"),
    "lines": (lambda: "\xa0\n" * 20_000_000, "limit of 5,000,000 lines"),
    "values": (lambda: META + "      a: [" + f"[{'a,' * 5000}]," * 1000 + "]", "limit of 5,000,000 keys and values"),
    "long list": (lambda: "users: [" + "a," * 4_000_000 + "]", "limit of 500,000 entries"),
    "long map": (lambda: "users: {" + "a," * 2_000_000 + "}", "limit of 500,000 entries"),
    "long email": (lambda: "users: [a@" + "a." * 20_000_000 + "]", "Expected an email address"),
    "hints": (
        lambda: (
            f"templates: {wide_map(20_000).replace('v', '{}')}\n"
            + re.sub(r"u(\d+)(.*)X", r"u\1\2kk\1", users(999, "{template: X}"))
        ),
        "There is no template 'kk0'. Did you mean 'k0'?",
    ),
    "faults": (lambda: users(5000, "{rol: x}"), "limit of 1,000 problems"),
    "a real org": (lambda: "defaults: {profile: P}\n" + users(100_000, "{role: R}"), "100000 users"),
}


@pytest.mark.parametrize("case", CASES)
def test_limits_hold_under_a_memory_cap(case, tmp_path):
    build, expected = CASES[case]
    path = tmp_path / "access.yaml"
    path.write_text(build(), encoding="utf-8")
    run = subprocess.run([sys.executable, "-c", CAPPED_LOAD, path], capture_output=True, text=True, check=False)
    path.unlink()
    assert expected in run.stdout, run.stderr
