import pytest

from tests.support.orgs import declare, tidy_company

RULES = """\
sharing:
  Leads: public
  Deals:
    default: private  # sales keep their own
    rules:
      Sales to support: {from: {roles: Sales}, to: {roles_and_subordinates: Support Manager}, access: read}
      Won deals:
        where: {all: [{field: Stage, equal: Closed Won}, {field: Amount, greater_than: 1000}]}
        to: all_users  # for the forecast
        access: read
field_permissions:
  Contacts:
    Phone: {Support Agent: hidden, Standard: read_write}
"""


@pytest.fixture
def shared(folder):
    """Writes the tidy file with sharing and fields as Zoho has them, but for these replacements of text."""

    def shared(*replacements, more=""):
        text = RULES
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        declare(folder, text + more)

    return shared


@pytest.fixture
def start(start_zoho, shared, impatient):
    shared()

    def start(**options):
        zoho = start_zoho(tidy_company(), **options)
        zoho.set_sharing("Leads", "public")
        return zoho

    return start


@pytest.fixture
def zoho(start):
    return start()
