"""Gets OPA if the policies hold Rego, and prints its path. Usage: opa.py FOLDER POLICY_PATH..."""

import hashlib
import os
import platform
import shutil
import sys
from collections.abc import Callable, Iterable
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from rest import StepError

VERSION = "v1.21.1"  # the one that the tests build
_RELEASES = "https://github.com/open-policy-agent/opa/releases/download"
_BUILDS = {
    "x86_64": ("opa_linux_amd64_static", "668506eb17a2eaa1fce6cc0d1f42ef85125d4ac5bda5fc74d1152d0c77145031"),
    "aarch64": ("opa_linux_arm64_static", "9a1f3625529c6f01240fe68286dde06aa0b23c5253da700ac48f4d943ff8a4de"),
}
_FALLBACK = "So regopy judges the rules in Rego, and its verdict may differ. Put opa on the PATH, or set OPA_MIRROR."


def opa_for(policies: Iterable[str], folder: Path, warn: Callable[[str], None]) -> str:
    """The value for ZOHO_ACCESS_OPA. It is empty when zoho-access is to look for an engine itself."""
    named = os.environ.get("ZOHO_ACCESS_OPA", "")
    if named or shutil.which("opa") or not any(map(_holds_rego, policies)):
        return named
    if sys.platform != "linux" or platform.machine() not in _BUILDS:
        warn(f"No build of OPA is pinned for this kind of machine. {_FALLBACK}")
        return ""
    name, digest = _BUILDS[platform.machine()]
    try:
        with urlopen(
            f"{(os.environ.get('OPA_MIRROR') or _RELEASES).rstrip('/')}/{VERSION}/{name}", timeout=60
        ) as reply:
            program = reply.read()
    except (OSError, ValueError, HTTPException) as error:
        warn(f"OPA {VERSION} could not be downloaded ({error}). {_FALLBACK}")
        return ""
    if hashlib.sha256(program).hexdigest() != digest:
        cure = "Check OPA_MIRROR and any proxy, or put your own opa on the PATH."
        raise StepError(f"The download of OPA {VERSION} does not have the pinned SHA-256, so it was not run. {cure}")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder.absolute() / "opa"
    path.write_bytes(program)
    path.chmod(0o755)
    return str(path)


def _holds_rego(path: str) -> bool:
    names = (name for _, _, names in os.walk(path, followlinks=True) for name in names)
    return path.lower().endswith(".rego") or any(name.lower().endswith(".rego") for name in names)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        print(opa_for(sys.argv[2:], Path(sys.argv[1]), lambda text: print(text, file=sys.stderr)))
    except StepError as error:
        sys.exit(str(error))
