"""What GitHub's runner gives a step and takes from it."""

import hashlib
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from rest import Api, StepError


def given(name: str) -> str:
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def given_lines(name: str) -> list[str]:
    return [line.strip() for line in given(name).splitlines() if line.strip()]


def switched_on(name: str) -> bool:
    value = given(name).lower()
    if value not in ("true", "false"):
        raise StepError(f"The input {name} takes true or false.")
    return value == "true"


def pull_request() -> Any:
    """The event's pull request, if it has one."""
    return _event().get("pull_request")


def merge_group() -> Any:
    """What a merge queue is about to merge, if the run is for one."""
    return _event().get("merge_group")


def is_unmerged() -> bool:
    """Whether the checkout is a proposal, and so not to be trusted yet."""
    return bool(pull_request() or merge_group())


def _event() -> Any:
    return json.loads(Path(os.environ["GITHUB_EVENT_PATH"]).read_bytes())


def api(permission: str) -> Api:
    return Api(os.environ["GITHUB_API_URL"], given("token"), advice=f"Give the job the permission '{permission}'.")


def repository(path: str) -> str:
    return f"/repos/{os.environ['GITHUB_REPOSITORY']}/{path}"


def digest_of(plan: Path) -> str:
    try:
        return hashlib.sha256(plan.read_bytes()).hexdigest()
    except OSError as error:
        raise StepError(f"{plan} cannot be read: {error.strerror}. Download the plan's artifact first.") from None


def append(variable: str, text: str) -> None:
    with Path(os.environ[variable]).open("a", encoding="utf-8") as stream:
        stream.write(text)


def annotate(level: str, message: str) -> None:
    line = " ".join(message.split()).replace("%", "%25").replace("##[", "## [")
    print(f"::{level} title=zoho-access::{line}", flush=True)


def finish(step: Callable[[], int | None]) -> NoReturn:
    try:
        sys.exit(step())
    except StepError as error:
        annotate("error", str(error))
        sys.exit(1)
