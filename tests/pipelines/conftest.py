import shutil
import sys

import pytest

from tests.pipelines.actions import GitHub
from tests.pipelines.host import Host
from tests.pipelines.world import Repository, access_file, lend_dependencies, small_org
from tests.support.programs import require
from zoho_access.simulator import Simulator, example_company


@pytest.fixture
def org():
    with Simulator(small_org(example_company())) as simulator:
        simulator.edit_user("bo@example.com", role="Sales", profile="Standard")
        yield simulator


@pytest.fixture
def host():
    host = Host()
    yield host
    host.stop()


@pytest.fixture
def repository(tmp_path):
    if sys.platform == "win32":
        pytest.skip("The pipelines are for Linux runners")
    require("git")
    repository = Repository(tmp_path / "repository")
    repository.commit({"access.yaml": access_file()})
    return repository


@pytest.fixture(scope="session")
def runner_temp(tmp_path_factory):
    """Shared, so that the action's install step does its slow work once."""
    folder = tmp_path_factory.mktemp("runner")
    lend_dependencies(folder / "zoho-access")
    return folder


@pytest.fixture
def github(host, repository, runner_temp, org):
    github = GitHub(host, repository, runner_temp, org.url)
    github.environments = {"zoho-read": org.env, "zoho-write": org.env}
    return github


@pytest.fixture
def without_opa():
    if shutil.which("opa"):
        pytest.skip("This machine has opa on the PATH, so no job would download it")
