import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from msgspec.structs import replace

from tests.report import samples
from zoho_access.report import render

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
# What GitHub or GitLab would turn into a mention, reference, link, emoji or formula outside a code span.
ACTIVE = re.compile(r"[@#$!~&\[\]<>{}\\]|%\w|://|\w\.\w|:\w+:|[A-Z]+-\d|\b[0-9a-f]{7,}\b")


def inline_tokens(text):
    return [child for token in PARSER.parse(text) for child in token.children or ()]


def shape(text):
    """The document's blocks, and whatever is neither text nor code within them."""
    markup = [(each.type, each.content) for each in inline_tokens(text) if each.type not in ("text", "code_inline")]
    return [token.type for token in PARSER.parse(text)], markup


def assert_stays_text(text):
    report = render(samples.hostile(text), "markdown")
    assert shape(report) == shape(render(samples.hostile("x"), "markdown"))
    assert [each.content for each in inline_tokens(report) if each.type == "text" and ACTIVE.search(each.content)] == []


@pytest.mark.parametrize("text", samples.HOSTILE)
def test_no_name_mentions_links_or_breaks_a_table(text):
    assert_stays_text(text)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.text(" \n\\|`*_~@#:<>[]()!&;.'\"-aF1é", max_size=12))
def test_any_name_stays_text(text):
    assert_stays_text(text)


def test_a_sentences_punctuation_stays_outside_code():
    plan = samples.large(1)
    found = replace(plan.findings[0], message="Can (Manage_Users), unlike access.yaml.")
    assert "Can (`Manage_Users`), unlike `access.yaml`." in render(replace(plan, findings=(found,)), "markdown")


def test_the_verdict_and_the_worst_finding_come_first():
    lines = render(samples.drifted(), "markdown").splitlines()
    assert lines[0] == "### ❌ Drift: 1 critical, 1 high, 2 medium. Not failing: 1 info, 1 waived."
    first = next(line for line in lines if "@" in line)
    assert first.startswith("| **critical** | unexpected admin | `eve@example.net` | Holds Ops<br>")


def test_only_a_whole_clean_check_gets_a_tick():
    assert render(samples.clean(), "markdown").startswith("### ✅ No drift.")
    assert render(samples.partly_seen(), "markdown").startswith("### ⚠️ No drift in what was checked.")
    assert "Zoho was not read" in render(samples.validated(), "markdown")


def test_a_large_plan_drops_whole_rows_and_counts_them():
    report = render(samples.large(3_000), "markdown")
    assert 55_000 < len(report.encode()) <= 63_000
    findings, gaps, changes = report.split("#### ")[1:]
    assert "profile permissions" in gaps
    for section in (findings, changes):
        rows = [line for line in section.splitlines() if "@example.com" in line]
        dropped = re.search(r"([\d,]+) more rows did not fit", section)[1]
        assert rows
        assert all(row.endswith(" |") for row in rows)
        assert len(rows) + int(dropped.replace(",", "")) == 3_000


def test_a_group_too_large_for_a_comment_counts_the_names_that_it_drops():
    report = render(samples.large(9_000, alike=True), "markdown")
    assert 55_000 < len(report.encode()) <= 63_000
    (row,) = (line for line in report.splitlines() if "→" in line)
    assert (
        row.count("@example.com") + int(re.search(r"([\d,]+) more, who did not fit", row)[1].replace(",", "")) == 9_000
    )


def test_huge_names_fit_too():
    assert len(render(samples.hostile("😀|" * 50_000), "markdown").encode()) <= 63_000


def test_a_long_name_cannot_hide_the_rest_of_a_change():
    change = samples.change("bo@example.com", {}, {"last_name": "x" * 9_000, "profile": "Administrator"})
    report = render(replace(samples.clean(), resource_changes=(change,)), "markdown")
    assert "profile: (none) → Administrator" in report
    assert "more characters not shown" in report
