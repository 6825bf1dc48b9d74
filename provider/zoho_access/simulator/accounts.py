"""Zoho's accounts server: grants, scopes and the limits on tokens."""

import re
import secrets
import threading
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from zoho_access.simulator.wire import Json, Refusal, Reply, Request, json_reply

# Not secrets: they open nothing but a simulator on this machine.
CLIENT_ID = "1000.SIMULATORCLIENT"
CLIENT_SECRET = "simulator-client-secret"
REFRESH_TOKEN = "1000.simulator.refresh-token"

_EVERY_SCOPE = tuple(f"ZohoCRM.{name}.ALL" for name in ("users", "settings", "org", "features", "modules"))
_SCOPE = re.compile(r"ZohoCRM(\.[a-z_]+)+\.(READ|CREATE|UPDATE|DELETE|ALL)", re.IGNORECASE)
_TOKEN_SECONDS = 3600
_CODE_SECONDS = 180
_THROTTLE_SECONDS = 600
_TOKENS_PER_WINDOW = 10
_LIVE_TOKENS = 15
_THROTTLED = {
    "error": "Access Denied",
    "error_description": "This client made too many requests continuously. Wait, then ask again.",
    "status": "failure",
}

Scopes = frozenset[str]


def covers(scopes: Scopes, needed: str) -> bool:
    """Whether `needed`, such as `settings.roles.READ`, is granted by name or by a wider scope."""
    resource, operation = needed.lower().rsplit(".", 1)
    resources = (resource, resource.split(".")[0])
    return any(f"zohocrm.{name}.{verb}" in scopes for name in resources for verb in (operation, "all"))


def _normalised(scopes: Iterable[str]) -> Scopes:
    names = scopes.split(",") if isinstance(scopes, str) else scopes
    return frozenset(name.strip().lower() for name in names)


def _new_secret() -> str:
    return f"1000.{secrets.token_hex(16)}.{secrets.token_hex(16)}"


@dataclass(frozen=True)
class _Ticket:
    """An access token or a grant code."""

    scopes: Scopes
    expires: float


@dataclass
class _Allowance:
    """The tokens drawn on one refresh token, or on the client's own credentials."""

    issued_at: deque[float] = field(default_factory=lambda: deque(maxlen=_TOKENS_PER_WINDOW))
    live: deque[str] = field(default_factory=deque)

    def is_spent(self) -> bool:
        full = len(self.issued_at) == _TOKENS_PER_WINDOW
        return full and time.monotonic() - self.issued_at[0] < _THROTTLE_SECONDS


class Accounts:
    def __init__(self, scopes: Iterable[str] | None) -> None:
        self.tokens_issued = 0
        self._lock = threading.Lock()
        self._scopes = _normalised(_EVERY_SCOPE if scopes is None else scopes)
        self._refresh_tokens = {REFRESH_TOKEN: self._scopes}
        self._allowances: dict[str, _Allowance] = {}
        self._tokens: dict[str, _Ticket] = {}
        self._codes: dict[str, _Ticket] = {}

    def issue_token(self, scopes: Iterable[str] | None) -> str:
        with self._lock:
            return self._mint(REFRESH_TOKEN, self._scopes if scopes is None else _normalised(scopes))

    def grant_code(self, scopes: Iterable[str] | None) -> str:
        code = _new_secret()
        granted = self._scopes if scopes is None else _normalised(scopes)
        with self._lock:
            self._codes[code] = _Ticket(granted, time.monotonic() + _CODE_SECONDS)
        return code

    def expire_tokens(self) -> None:
        with self._lock:
            self._tokens.clear()

    def scopes_of(self, request: Request) -> Scopes:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme != "Zoho-oauthtoken" or not token:
            raise Refusal("AUTHENTICATION_FAILURE", "no usable Authorization header", status=401)
        ticket = self._tokens.get(token)
        if ticket is None or ticket.expires < time.monotonic():
            raise invalid_token()
        return ticket.scopes

    def answer(self, request: Request, *, zgid: str) -> Reply:
        if request.method != "POST" or request.path != "/oauth/v2/token":
            return json_reply({"error": "invalid_request"}, 404)
        form = request.body if "urlencoded" in request.headers.get("content-type", "") else None
        with self._lock:
            document = self._grant({**request.query, **(form or {})}, zgid)
        if "access_token" in document:
            document["api_domain"] = f"http://{request.headers.get('host', '127.0.0.1')}"
        return json_reply(document)  # refusals are HTTP 200 too

    def _grant(self, form: dict[str, str], zgid: str) -> Json:
        if (form.get("client_id"), form.get("client_secret")) != (CLIENT_ID, CLIENT_SECRET):
            return {"error": "invalid_client"}
        match form.get("grant_type"):
            case "refresh_token":
                refresh_token = form.get("refresh_token", "")
                if refresh_token not in self._refresh_tokens:
                    return {"error": "invalid_code"}
                return self._draw(refresh_token, self._refresh_tokens[refresh_token])
            case "authorization_code":
                code = self._codes.pop(form.get("code", ""), None)
                if code is None or code.expires < time.monotonic():
                    return {"error": "invalid_code"}
                refresh_token = _new_secret()
                self._refresh_tokens[refresh_token] = code.scopes
                return {**self._draw(refresh_token, code.scopes), "refresh_token": refresh_token}
            case "client_credentials":
                scopes = _normalised(form.get("scope", ""))
                if form.get("soid") != f"ZohoCRM.{zgid}":
                    return {"error": "missing_org_info"}
                if not all(map(_SCOPE.fullmatch, scopes)):
                    return {"error": "invalid_scope"}
                return self._draw(CLIENT_ID, scopes)
        return {"error": "unsupported_grant_type"}

    def _draw(self, source: str, scopes: Scopes) -> Json:
        allowance = self._allowances.setdefault(source, _Allowance())
        if allowance.is_spent():
            return _THROTTLED
        allowance.issued_at.append(time.monotonic())
        self.tokens_issued += 1
        token = self._mint(source, scopes)
        return {"access_token": token, "token_type": "Bearer", "expires_in": _TOKEN_SECONDS}

    def _mint(self, source: str, scopes: Scopes) -> str:
        token = _new_secret()
        self._tokens[token] = _Ticket(scopes, time.monotonic() + _TOKEN_SECONDS)
        live = self._allowances.setdefault(source, _Allowance()).live
        live.append(token)
        if len(live) > _LIVE_TOKENS:
            self._tokens.pop(live.popleft(), None)
        return token


def invalid_token() -> Refusal:
    return Refusal("INVALID_TOKEN", "invalid oauth token", status=401)
