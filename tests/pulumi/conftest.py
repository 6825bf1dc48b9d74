import pytest

from tests.support.programs import require
from tests.support.pulumi_engine import Project


@pytest.fixture
def open_project(tmp_path_factory):
    """Projects that share one backend, as checkouts of one repository do."""
    engine, home = require("pulumi"), tmp_path_factory.mktemp("pulumi")
    return lambda folder: Project(engine, folder, home)


@pytest.fixture
def project(open_project, folder):
    return open_project(folder)


@pytest.fixture
def tidy(acme):
    """The example company without its drift."""
    acme.edit_user("mallory@outside.example", status="deleted")
    acme.edit_user("bo@example.com", role="Sales")
    acme.edit_user("hugo@example.com", status="active")
    acme.set_permission("Marketing", "Manage_Users", False)
    return acme


@pytest.fixture
def open_yaml_project(open_project):
    def opened(folder):
        project = open_project(folder)
        project.add_program(require("pulumi-language-yaml"))
        return project

    return opened
