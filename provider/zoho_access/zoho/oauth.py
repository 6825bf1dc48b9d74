"""Asks Zoho's accounts server for tokens."""

import re
from collections.abc import Iterable
from contextlib import closing

import msgspec

from zoho_access.model.errors import ZohoAccessError, ZohoError
from zoho_access.zoho.connection import Connection, variable
from zoho_access.zoho.http import Http, RetryBudget, TransientError


class SignInError(ZohoError):
    """Zoho refused the credentials."""


class Grant(msgspec.Struct):
    access_token: str = ""
    refresh_token: str = ""
    expires_in: float = 3600
    expires_in_sec: float | None = None  # when it is there, expires_in is in milliseconds
    error: str = ""

    @property
    def lifetime(self) -> float:
        return self.expires_in_sec or self.expires_in


def require_credentials(connection: Connection) -> None:
    if connection.access_token:
        return
    missing = [variable(name) for name in ("client_id", "client_secret") if not getattr(connection, name)]
    if not (connection.refresh_token or connection.org_id):
        missing.append(variable("refresh_token"))
    if missing:
        raise ZohoAccessError(
            f"Not signed in to Zoho: set {', '.join(missing)}. `zoho-access login` explains how to get "
            "credentials, and `zoho-access demo` needs none."
        )


def new_access_token(connection: Connection, scopes: Iterable[str]) -> Grant:
    if connection.api_url and not connection.accounts_url:
        raise ZohoAccessError(
            "ZOHO_API_URL is set and ZOHO_ACCOUNTS_URL is not, so a token from Zoho would go to another host. "
            "Set both, or use ZOHO_ACCESS_TOKEN."
        )
    form = {"grant_type": "refresh_token", "refresh_token": connection.refresh_token}
    if not connection.refresh_token:
        soid = f"ZohoCRM.{connection.org_id.removeprefix('ZohoCRM.')}"
        form = {"grant_type": "client_credentials", "scope": ",".join(scopes), "soid": soid}
    retries = RetryBudget(connection.timeout)
    while True:
        try:
            return _ask(connection, form)
        except TransientError as fault:
            retries.wait_or_raise(fault)


def exchange_code(connection: Connection, code: str) -> str:
    """The refresh token for a self client's grant code. A code works once, so this is never retried."""
    grant = _ask(connection, {"grant_type": "authorization_code", "code": code})
    if not re.fullmatch(r"[\w.-]+", grant.refresh_token, re.ASCII):
        raise ZohoError("Zoho took the code but gave no refresh token. Generate the code with a Self Client.")
    return grant.refresh_token


def _ask(connection: Connection, form: dict[str, str]) -> Grant:
    # In the body, since addresses get logged.
    form = {**form, "client_id": connection.client_id, "client_secret": connection.client_secret}
    with closing(Http(connection.token_url, connection.timeout)) as http:
        response = http.send("POST", connection.token_url, {}, data=form)
    try:
        grant = msgspec.json.decode(response.body, type=Grant, strict=False)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        grant = Grant()
    # Failures come with HTTP 200 too, so only the token's presence counts.
    if re.fullmatch(r"[!-~]+", grant.access_token):
        return grant
    if grant.error and response.status < 500:
        code = grant.error if re.fullmatch(r"[A-Za-z_ ]{1,32}", grant.error) else "an unknown error"
        raise SignInError(f"Zoho refused to sign in ({code}). {_cure(connection, code, form)}", code=code)
    raise TransientError(f"{http.host} sent no token (HTTP {response.status}). Try again. {connection.place_advice}")


def _cure(connection: Connection, error: str, form: dict[str, str]) -> str:
    place = connection.place_advice
    unusable = (
        "The grant code is used up or has lapsed; it works once, for minutes. Generate a new one."
        if "code" in form
        else "ZOHO_REFRESH_TOKEN is revoked, mistyped or another client's. `zoho-access login` makes a new one."
    )
    return {
        "invalid_client": f"ZOHO_CLIENT_ID or ZOHO_CLIENT_SECRET is wrong, or is for another data centre. {place}",
        "invalid_client_secret": f"ZOHO_CLIENT_SECRET is wrong, or is for another data centre. {place}",
        "invalid_code": f"{unusable} {place}",
        "missing_org_info": "ZOHO_ORG_ID must be the org's number, which Zoho shows under Company Details.",
        "invalid_scope": "This client may not use the scopes asked for. Use a refresh token: `zoho-access login`.",
        "Access Denied": (
            "This is its token throttle: ten access tokens in ten minutes. Wait ten minutes, and let runs share "
            "one token by keeping ZOHO_ACCESS_CACHE_DIR writable and the same for all."
        ),
    }.get(error, f"Check the client in Zoho's API console. {place}")
