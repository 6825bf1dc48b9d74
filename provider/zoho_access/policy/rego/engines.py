"""Chooses the engine for Rego: OPA where there is one, or else regopy."""

import os
import shutil
from collections.abc import Mapping
from importlib.util import find_spec

from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.policy.rego.opa.command import Opa
from zoho_access.policy.rego.opa.program import OpaProgram
from zoho_access.policy.rego.program import INSTALL_OPA, Program


def load_program(sources: Mapping[str, str]) -> Program:
    """`sources` holds each file's text by its name. Raises InputError if a rule is faulty."""
    named = os.environ.get("ZOHO_ACCESS_OPA", "").strip()
    path = shutil.which(os.path.expanduser(named) or "opa")  # noqa: PTH111 (Path would drop a leading ./)
    if named and not path:
        cure = "Set it to the path of the opa program, or unset it."
        raise ZohoAccessError(f"ZOHO_ACCESS_OPA names {named}, which is not a program that can be run. {cure}")
    lack = "Rules in Rego need OPA."
    if path:
        opa = Opa(path, list(sources))
        if not opa.version.startswith("0."):
            return OpaProgram(opa, sources)
        lack = f"{path} is OPA {opa.version}, which is too old."
    if named or find_spec("regopy") is None:
        fallback = "" if named else " Failing that, this package's extra 'rego' brings regopy, a less exact engine."
        raise InputError.at(next(iter(sources)), f"{lack} {INSTALL_OPA}{fallback}")
    from zoho_access.policy.rego.fallback.program import RegopyProgram

    return RegopyProgram(sources)
