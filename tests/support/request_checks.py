"""Judges every call that a simulator in this process gets. tests/conftest.py fails the test that made a bad one."""

import json
import re
from functools import cache

from tests.support.openapi import Specification
from tests.support.openapi_defects import unexplained
from tests.support.shared import SHARED

# Leaving a territory and switching a rule off are the only DELETEs that destroy nothing.
_HARMLESS_DELETE = re.compile(
    r"/crm/[^/]+/(settings/territories/[^/]+/users(/[^/]+)?|users/[^/]+/territories(/[^/]+)?"
    r"|settings/data_sharing/rules/[^/]+/actions/activate)"
)


def faults_of(calls, *, probing=False):
    """`calls` holds pairs of a request and its status.

    A test that is `probing` sends odd requests on purpose. Those that succeed must still have a path and a method
    that Zoho has.
    """
    faults = set()
    for request, status in calls:
        method, path = request.method, request.path
        if path.startswith("/oauth"):
            continue
        if (method == "DELETE" and not _HARMLESS_DELETE.fullmatch(path)) or path.endswith("/transfer_and_delete"):
            faults.add(f"{method} {path}: nothing may ever be deleted")
        elif not probing:
            faults.update(_departures(method, path, json.dumps([request.query, request.body])))
        elif 200 <= status < 300:
            found = _departures(method, path, "[{}, null]")
            faults.update(each for each in found if each.endswith(("unknown path", "unknown method")))
    return sorted(faults)


@cache
def _departures(method, path, content):
    specification = _specification()
    return unexplained(specification.departures(method, path, *json.loads(content))) if specification else []


@cache
def _specification():
    """None without the files. One test then skips, or fails in CI, in place of all."""
    folder = SHARED / "zoho-oas"
    return Specification(folder) if folder.exists() else None
