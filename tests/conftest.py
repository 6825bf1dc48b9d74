import os
import subprocess
from contextlib import ExitStack
from textwrap import dedent

import pytest
from hypothesis import HealthCheck, settings

from tests.support.command import Command
from tests.support.orgs import declare, tidy_company
from tests.support.request_checks import faults_of
from zoho_access.simulator import Simulator, example_access_file
from zoho_access.simulator.gateway import Gateway

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# `make check` leaves out the tests whose id starts with one of these texts.
NEED_A_PROGRAM = (
    "tests/pipelines/",
    "tests/policy/test_examples.py",
    "tests/policy/test_rego",
    "tests/pulumi/",
    "tests/report/test_html.py",
)
TAKE_LONG = (  # see `pytest --durations=50`
    "tests/access_file/test_accept_command.py",
    "tests/access_file/test_limits.py",
    "tests/apply/test_faults.py",
    "tests/apply/test_properties.py",
    "tests/cli/test_first_contact.py",
    "tests/cli/test_install.py",
    "tests/cli/test_paths_and_settings.py",
    "tests/identity/test_properties.py",
    "tests/kinds/test_new_kind.py",
    "tests/report/test_end_to_end.py",
    "tests/review/test_review.py",
    "tests/simulator/test_contract_suite.py",
    "tests/zoho/test_failing_closed.py",
    "tests/zoho/test_sign_in.py::test_sixteen_runs_at_once",
)


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(NEED_A_PROGRAM + TAKE_LONG):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path_factory):
    """No test sees this machine's credentials, proxy, token cache or CI host."""
    for name in list(os.environ):
        if name.startswith(("ZOHO_", "GITHUB_")) or name.upper().endswith("_PROXY") or name.endswith("_COLOR"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("ZOHO_ACCESS_CACHE_DIR", str(tmp_path_factory.mktemp("tokens")))


@pytest.fixture(scope="session", autouse=True)
def requests_seen():
    """Each request to any simulator in this process, with its status, however the simulator was started."""
    seen, handle = [], Gateway.handle

    def noting(gateway, request, stopping):
        reply = handle(gateway, request, stopping)
        seen.append((request, reply.status))
        return reply

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Gateway, "handle", noting)
        yield seen


@pytest.fixture
def probing():
    """Whether the test sends odd requests on purpose. The conftest.py of such a folder says so."""
    return False


@pytest.fixture(autouse=True)
def checked_requests(requests_seen, probing):
    """Fails a test in which something is deleted, or a request departs from Zoho's OpenAPI files."""
    yield
    calls, requests_seen[:] = requests_seen[:], []
    if faults := faults_of(calls, probing=probing):
        advice = "Mend the request. If Zoho's OpenAPI file is wrong, say why in tests/support/openapi_defects.py."
        pytest.fail("\n".join([*faults, advice]), pytrace=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def start_zoho(monkeypatch):
    """Starts a simulator, and points the environment at it."""
    with ExitStack() as running:

        def start(seed=None, **options):
            simulator = running.enter_context(Simulator(seed, **options))
            for name, value in simulator.env.items():
                monkeypatch.setenv(name, value)
            return simulator

        yield start


@pytest.fixture
def acme(start_zoho, folder):
    """The example company with its drift, and its access.yaml in the working directory."""
    (folder / "access.yaml").write_text(example_access_file(), encoding="utf-8")
    return start_zoho()


@pytest.fixture
def cli(folder):
    """Runs the installed command in `folder`."""
    return Command(folder)


@pytest.fixture
def tidy(start_zoho, folder):
    """A small org with no drift from the access.yaml in the working directory."""
    declare(folder)
    return start_zoho(tidy_company())


@pytest.fixture
def impatient(monkeypatch):
    """A shorter time limit, which shortens the pauses between tries too, and no wait for a late read."""
    monkeypatch.setenv("ZOHO_ACCESS_TIMEOUT", "3")
    monkeypatch.setenv("ZOHO_ACCESS_READ_BACK", "0")


@pytest.fixture
def write(folder):
    def write(name, text):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text), encoding="utf-8")
        return path

    return write


@pytest.fixture
def company(acme, write):
    """Writes the example company's file, with text replaced in it and added to it."""

    def company(added="", *replacements):
        text = example_access_file()
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        write("access.yaml", text + dedent(added))

    return company


@pytest.fixture
def git(folder, monkeypatch):
    """Runs git in `folder`, which is a repository on the branch main."""
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")

    def git(*arguments):
        identity = ["-c", "user.name=Ada", "-c", "user.email=ada@example.com"]
        subprocess.run(["git", *identity, *map(str, arguments)], cwd=folder, check=True, capture_output=True)

    git("init", "--initial-branch=main")
    return git


@pytest.fixture
def commit(git):
    def commit():
        git("add", "--all")
        git("commit", "--allow-empty", "--message=A change")

    return commit
