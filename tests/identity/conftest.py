import pytest

from tests.support.orgs import tidy_company
from zoho_access.access_file.export import export
from zoho_access.engine.reading import everything, read_live


class File:
    """access.yaml, as export wrote it."""

    def __init__(self, path, ids):
        self.path = path
        path.write_text(export(read_live(everything()), ids=ids))

    def replace(self, old, new):
        assert old in self.text
        self.path.write_text(self.text.replace(old, new))

    def add(self, text):
        self.path.write_text(self.text + text)

    @property
    def text(self):
        return self.path.read_text()


@pytest.fixture
def zoho(start_zoho, impatient):
    zoho = start_zoho(tidy_company())
    zoho.edit_user("lena@example.com", profile="Support Agent")
    return zoho


@pytest.fixture
def pinned(zoho, folder):
    return File(folder / "access.yaml", ids=True)


@pytest.fixture
def unpinned(zoho, folder):
    return File(folder / "access.yaml", ids=False)
