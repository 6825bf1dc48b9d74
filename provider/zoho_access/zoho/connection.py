"""Where Zoho is and how to sign in. Only the environment or a program can say so, never an access file."""

import hashlib
import ipaddress
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from urllib.parse import urlsplit

from zoho_access.model.errors import ZohoAccessError

# Data centre: the accounts host, and the API's domain.
_HOSTS = {
    "us": ("accounts.zoho.com", "zohoapis.com"),
    "eu": ("accounts.zoho.eu", "zohoapis.eu"),
    "in": ("accounts.zoho.in", "zohoapis.in"),
    "au": ("accounts.zoho.com.au", "zohoapis.com.au"),
    "jp": ("accounts.zoho.jp", "zohoapis.jp"),
    "ca": ("accounts.zohocloud.ca", "zohoapis.ca"),
    "cn": ("accounts.zoho.com.cn", "zohoapis.com.cn"),
    "sa": ("accounts.zoho.sa", "zohoapis.sa"),
    # Zoho's CRM SDK lacks these three, so their API domains follow the pattern and are unconfirmed.
    "uk": ("accounts.zoho.uk", "zohoapis.uk"),
    "ae": ("accounts.zoho.ae", "zohoapis.ae"),
    "sg": ("accounts.zoho.sg", "zohoapis.sg"),
}
_SUBDOMAINS = {"production": "www", "sandbox": "sandbox", "developer": "developer"}
_VERSIONS = ("v2", "v2.1", "v3", "v4", "v5", "v6", "v7", "v8")
_LOWER_CASE = ("datacenter", "environment", "api_version")
_OWN_SETTINGS = ("cache_dir", "timeout", "count_gap", "read_back")


@dataclass(frozen=True, kw_only=True)
class Connection:
    """Credentials and place. Each field is also a variable: `client_id` is ZOHO_CLIENT_ID."""

    client_id: str = field(default="", repr=False)
    client_secret: str = field(default="", repr=False)
    refresh_token: str = field(default="", repr=False)
    access_token: str = field(default="", repr=False)
    org_id: str = ""
    datacenter: str = ""  # the access file's when empty, else us
    environment: str = "production"
    api_url: str = ""
    accounts_url: str = ""
    api_version: str = "v8"
    cache_dir: str = ""
    timeout: float = 20  # seconds for one whole call
    count_gap: int = 0  # how many users Zoho is known to count and never list
    read_back: float = 10  # seconds that apply waits for a read to show a write

    def __post_init__(self) -> None:
        _check_choice("datacenter", self.datacenter or "us", tuple(_HOSTS))
        _check_choice("environment", self.environment, tuple(_SUBDOMAINS))
        _check_choice("api_version", self.api_version, _VERSIONS)
        _check_url("api_url", self.api_url)
        _check_url("accounts_url", self.accounts_url)
        if not (math.isfinite(self.timeout) and 0 < self.timeout <= 3600):
            raise ZohoAccessError(f"{variable('timeout')} must be a number of seconds, at most 3600.")
        if not 0 <= self.read_back <= 3600:
            raise ZohoAccessError(f"{variable('read_back')} must be a number of seconds, from 0 to 3600.")
        if not (isinstance(self.count_gap, int) and self.count_gap >= 0):
            raise ZohoAccessError(f"{variable('count_gap')} must be a whole number of users, such as 1.")
        if not str(self.org_id).isprintable():
            raise ZohoAccessError(f"{variable('org_id')} holds an unusual character. Copy it again.")
        for name in ("client_id", "client_secret", "refresh_token", "access_token"):
            if not re.fullmatch(r"[!-~]*", getattr(self, name)):
                raise ZohoAccessError(f"{variable(name)} holds a space or an unusual character. Copy it again.")

    @classmethod
    def from_env(cls, variables: Mapping[str, str] | None = None) -> "Connection":
        """Read the ZOHO_* variables. An empty one counts as unset, as CI hosts pass absent secrets that way."""
        source = os.environ if variables is None else variables
        found = {each.name: source.get(variable(each.name), "").strip() for each in fields(cls)}
        given = {name: value.lower() if name in _LOWER_CASE else value for name, value in found.items() if value}
        timeout, read_back = (_number(given.pop(name, getattr(cls, name))) for name in ("timeout", "read_back"))
        gap = given.pop("count_gap", "0")
        count_gap = int(gap) if re.fullmatch(r"[0-9]{1,9}", gap) else -1
        return cls(**given, timeout=timeout, count_gap=count_gap, read_back=read_back)

    @property
    def api_base(self) -> str:
        host = f"https://{_SUBDOMAINS[self.environment]}.{_HOSTS[self.datacenter or 'us'][1]}"
        return f"{self.api_url.rstrip('/') or host}/crm/{self.api_version}"

    @property
    def token_url(self) -> str:
        host = f"https://{_HOSTS[self.datacenter or 'us'][0]}"
        return f"{self.accounts_url.rstrip('/') or host}/oauth/v2/token"

    @property
    def console_url(self) -> str:
        return f"https://{_HOSTS[self.datacenter or 'us'][0].replace('accounts', 'api-console')}"

    @property
    def place_advice(self) -> str:
        return (
            f"Check the data centre: this run used '{self.datacenter or 'us'}' ({self.environment}), and "
            f"ZOHO_DATACENTER takes {', '.join(_HOSTS)}, after the domain where you sign in to Zoho."
        )


def cache_file(connection: Connection, kind: str, identity: str) -> Path:
    """Named by a hash, since `identity` may hold secrets."""
    digest = hashlib.sha256(identity.encode(errors="surrogatepass")).hexdigest()
    return _cache_folder(os.fspath(connection.cache_dir or "")) / f"{kind}-{digest[:32]}.json"


def _cache_folder(given: str) -> Path:
    setting = variable("cache_dir")
    try:
        if b"\0" in os.fsencode(given):
            raise ValueError
        folder = Path(os.path.expanduser(given)) if given else _usual_cache_folder()  # noqa: PTH111
    except ValueError:
        raise ZohoAccessError(f"{setting} holds a character that no path can have. Correct it.") from None
    # A home that is not found must not become a folder of that name, with tokens in it, inside a repository.
    first = next(iter(folder.parts), "")
    if first.startswith("~") and not given.startswith(".") and not os.path.isdir(first):  # noqa: PTH112
        cause = f"{setting} starts with '{first[:40]}', which is nobody's home folder"
        raise ZohoAccessError(
            f"{cause}. Give a full path." if given else f"This account has no home folder. Set {setting} to a folder."
        )
    return folder


def _usual_cache_folder() -> Path:
    from platformdirs import user_cache_path

    try:
        return user_cache_path("zoho-access", appauthor=False)
    except RuntimeError:  # some versions raise when there is no home
        return Path("~")


def variable(setting: str) -> str:
    return f"ZOHO_{'ACCESS_' if setting in _OWN_SETTINGS else ''}{setting.upper()}"


def is_loopback(url: str) -> bool:
    try:
        host = urlsplit(url if "://" in url else f"//{url}").hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _number(text: str | float) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _check_choice(setting: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        # A long value may be a secret pasted into the wrong variable.
        shown = f"'{value}'" if len(value) <= 12 else "not valid"
        raise ZohoAccessError(f"{variable(setting)} is {shown}. Choose one of: {', '.join(choices)}.")


def _check_url(setting: str, url: str) -> None:
    if not url:
        return
    try:
        parts = urlsplit(url)
        plain = bool(parts.hostname) and parts.port != 0 and url.isprintable() and not re.search(r"[@?#\\\s]", url)
    except ValueError:
        plain = False
    if not plain or parts.scheme not in ("http", "https"):
        raise ZohoAccessError(f"{variable(setting)} must look like https://host, with no user name or query.")
    if parts.scheme == "http" and not is_loopback(url):
        raise ZohoAccessError(f"{variable(setting)} must use https: plain http is allowed only on loopback.")
