"""What holds for each format alike."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.report import samples
from zoho_access.report import render

pytestmark = pytest.mark.parametrize("name", samples.FORMATS)


def words_of(plan, name):
    return render(plan, name).replace("`", "").lower()


@pytest.mark.parametrize("plan", [samples.clean, samples.validated, samples.reviewed, samples.drifted])
def test_is_written_for_every_kind_and_is_the_same_each_time(name, plan):
    text = render(plan(), name)
    assert text.endswith("\n")
    assert text == render(plan(), name)
    assert not re.search(r"\bNone\b(?![. ])", text)


def test_a_clean_verdict_shows_what_was_not_seen(name):
    text = words_of(samples.partly_seen(), name)
    assert "not checked" in text
    assert "profile permissions" in text
    assert "add the scope for profiles" in text


def test_leaves_nothing_out(name):
    facts = ["eve@example.net", "role:sales", "has more interns", "waived", "migration", "2027-02-01", "ada byron"]
    facts += ["only its owner can", "licences are short", "no admin would remain", "still holds administrator"]
    text = words_of(samples.drifted(), name)
    assert [fact for fact in facts if fact not in text] == []


def test_says_which_side_is_at_fault_and_since_when(name):
    text = words_of(samples.drifted(), name)
    expected = (
        [",zoho,yes,", ",zoho,no,", ",file,"] if name == "csv" else ["in zoho", "in the file", "from this change"]
    )
    assert [each for each in expected if each not in text] == []


def test_a_review_shows_who_gains(name):
    text = words_of(samples.reviewed(), name)
    assert "new admin" in text
    assert "becomes an admin through ops" in text


@pytest.mark.parametrize("text", samples.HOSTILE)
def test_is_safe_to_print_in_a_log(name, text):
    report = render(samples.hostile(text), name).removeprefix("\ufeff")
    assert not re.search(r"##(vso)?\[", report)
    for line in re.split(r"\r?\n", report):
        assert line.isprintable()
        assert not line.lstrip().startswith("/close")
        if line.lstrip().startswith("::"):
            assert name == "github"
            assert re.fullmatch(r"::(error|warning|notice) file=[^:,]+,line=\d+,title=[^:,]+::(?!.*::).*", line)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_memory_grows_little_with_the_org(name):
    script = f"""
import re
from tests.report import samples
from zoho_access.report import render
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
render(samples.drifted(), {name!r})
plan = samples.large(10_000)
before = peak()
render(plan, {name!r}).encode()
print(peak() - before)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[2], capture_output=True, check=True
    )
    assert int(done.stdout) < 25_000  # kilobytes: 250 MB at 100,000 users
