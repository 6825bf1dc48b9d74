"""`zoho-access login`"""

import getpass
import sys

import click

from zoho_access.cli import console
from zoho_access.model.errors import ZohoAccessError
from zoho_access.zoho import scopes
from zoho_access.zoho.connection import Connection
from zoho_access.zoho.oauth import exchange_code

_STEPS = """\
As an administrator of the org, open {console} and add a Self Client.
Set ZOHO_CLIENT_ID and ZOHO_CLIENT_SECRET from it, and ZOHO_DATACENTER if it is not '{datacenter}'.
Under Generate Code, paste one of these lists of scopes.

To check for drift (reads only):
{plan}

To apply changes to users too:
{users}

To apply changes to roles, profiles, groups, sharing and field permissions too:
{settings}

To change the members of territories too (these scopes also allow deleting users, which zoho-access never does):
{everything}

Unless your file has the sections sharing or field_permissions, you can leave out the scopes of data_sharing, fields
and layouts. With fields.UPDATE a token can change all else about a field too, which zoho-access never does.
"""


@click.command()
@click.argument("code", required=False)
def login(code: str | None) -> None:
    """Get a refresh token, with which zoho-access signs in to your org.

    It shows what to do in Zoho's API console, and then asks for the CODE that Zoho gives you there, unless you pass
    it. The token is printed, and stored nowhere.

    \b
    Example:
      export ZOHO_REFRESH_TOKEN=$(zoho-access login)
    """
    connection = Connection.from_env()
    if code is None:
        lists = {
            "plan": scopes.FOR_PLAN,
            "users": scopes.FOR_USER_CHANGES,
            "settings": scopes.FOR_SETTINGS_CHANGES,
            "everything": scopes.FOR_ALL_CHANGES,
        }
        joined = {name: ",".join(each) for name, each in lists.items()}
        console.tell(_STEPS.format(console=connection.console_url, datacenter=connection.datacenter or "us", **joined))
    if not (connection.client_id and connection.client_secret):
        raise ZohoAccessError("Set ZOHO_CLIENT_ID and ZOHO_CLIENT_SECRET, then run `zoho-access login` again.")
    if code is None:
        code = getpass.getpass("Grant code: ") if console.is_terminal(sys.stdin) else sys.stdin.readline()
    if not code.strip():
        raise ZohoAccessError("No grant code was given. Generate one in Zoho's API console, and paste it here.")
    console.emit(exchange_code(connection, code.strip()) + "\n")
    console.tell("Keep this token secret, set it as ZOHO_REFRESH_TOKEN, and check it with `zoho-access doctor`.")
