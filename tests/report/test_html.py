"""The access review, in a real browser."""

import pytest
from msgspec.structs import replace
from playwright.sync_api import sync_playwright

from tests.report import samples
from tests.support.programs import require
from zoho_access.report import render

USERS = "#users tbody tr"


@pytest.fixture(scope="module")
def browser():
    program = require("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's page, and afterwards checks that it asked for nothing and raised nothing."""
    path, trouble, pages = tmp_path / "review.html", [], []

    def open_page(plan, **options):
        path.write_text(render(plan, "html"), encoding="utf-8")
        pages.append(page := browser.new_page(offline=True, **options))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto(path.as_uri())
        return page

    open_page.trouble = trouble
    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


def visible(page, rows):
    script = "rows => rows.filter(row => row.checkVisibility()).map(row => [...row.cells].map(cell => cell.innerText))"
    return [[" ".join(cell.split()) for cell in row] for row in page.eval_on_selector_all(rows, script)]


def count_visible(page, rows):
    return page.eval_on_selector_all(rows, "rows => rows.filter(row => getComputedStyle(row).display != 'none').length")


def test_shows_what_an_auditor_asks_for(show):
    page = show(samples.drifted())
    assert page.inner_text("#verdict").startswith("Drift: 1 critical")
    assert visible(page, "#admins tbody tr") == [
        [
            "ada@example.com Ada Byron",
            "active",
            "Administrator",
            "The profile is the built-in Administrator",
            "grants it",
        ],
        ["eve@example.net Eve", "active", "Ops", "The profile has Manage_Users", "does not grant it"],
    ]
    assert visible(page, ".grid tbody tr") == [["CEO", "1", "", ""], ["Sales", "", "1", "1"]]
    assert [(row[0], row[-1]) for row in visible(page, "#exceptions tbody tr")] == [
        ("waiver", "2027-02-01 22 days left"),
        ("elevation", "2027-01-10 last day"),
        ("end of access", "2027-06-30 171 days left"),
    ]
    assert visible(page, "#lines tbody tr") == [["ada@example.com", "CEO", "1"], ["bo@example.com", "Sales", ""]]
    assert visible(page, "#roles tbody tr") == [["CEO", "", "unknown"], ["Sales", "CEO", "yes"]]
    assert visible(page, "#groups tbody tr") == [["Deal Desk", "roles: Sales", "1 bo@example.com"]]
    assert visible(page, "#territories tbody tr") == [["France", "Europe", "1 bo@example.com"]]


@pytest.mark.parametrize("plan", [samples.drifted, samples.reviewed, samples.validated])
def test_every_link_leads_to_a_section(show, plan):
    page = show(plan())
    links = page.eval_on_selector_all("a", "links => links.map(link => link.getAttribute('href'))")
    assert links == page.eval_on_selector_all("section", "sections => sections.map(section => '#' + section.id)")


def test_sorts_and_filters(show):
    page = show(samples.drifted())
    names = lambda: [row[1] for row in visible(page, USERS)]  # noqa: E731
    for expected in (["Ada Byron", "Bo Åberg", "Cy Young", "Eve"], ["Eve", "Cy Young", "Bo Åberg", "Ada Byron"]):
        page.click("#users th button:text-is('Name')")
        assert names() == expected
    for words, expected in {"ABERG": ["Bo Åberg"], "sales active": ["Eve", "Bo Åberg"], "(": []}.items():
        page.fill("#users input", words)
        assert names() == expected
    page.click("#findings th button:text-is('Severity')")
    assert [row[0] for row in visible(page, "#findings tbody tr")] == [
        "critical",
        "high",
        "high",
        "medium",
        "medium",
        "info",
    ]


def test_ten_thousand_users_lay_out_a_page_at_a_time_and_all_print(show):
    page = show(replace(samples.large(10_000), findings=(), resource_changes=()))
    assert count_visible(page, USERS) == 100
    page.click("#users th button:text-is('Email')")
    assert [row[0] for row in visible(page, USERS)[9:11]] == ["user9@example.com", "user10@example.com"]
    page.click("#users button:text('Show more')")
    assert count_visible(page, USERS) == 400
    page.fill("#users input", "user9999@")
    assert page.inner_text("#users [role=status]") == "Showing 1 of 1 that match, among 10,000"
    page.emulate_media(media="print")
    assert count_visible(page, USERS) == count_visible(page, "#lines tbody tr") == 10_000


def test_without_scripts_every_row_shows(show):
    assert show(samples.large(150), java_script_enabled=False).locator(USERS).last.is_visible()


def test_many_profiles_are_listed_instead_of_a_grid(show):
    plan = samples.large(30)
    users = tuple(replace(person, profile=person.email) for person in plan.live.users)
    page = show(replace(plan, live=replace(plan.live, users=users)))
    assert visible(page, "#grid table:first-of-type tbody tr")[0] == ["Role 0", "user0@example.com", "1"]


def test_names_stay_text(show):
    tags = "() => [...document.querySelectorAll('*')].map(element => element.tagName)"
    expected = show(samples.hostile("x")).evaluate(tags)
    page = show(samples.hostile(" ".join(samples.HOSTILE)))
    assert page.evaluate(tags) == expected
    assert samples.HOSTILE[2] in page.inner_text("h1")


def test_the_policy_would_stop_a_script_that_got_in(show):
    page = show(samples.clean())
    with page.expect_console_message():
        page.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'window.hit = 1'}))")
    assert page.evaluate("window.hit") is None
    assert "Content Security Policy" in show.trouble.pop()
