"""The JSON plan: the saved plan, and the input of Rego rules."""

from collections.abc import Iterator
from typing import Any

import msgspec

from zoho_access.json_files import readable_pieces
from zoho_access.model.plan import Plan


def render(plan: Plan) -> str:
    return "".join(pieces(plan))


def pieces(plan: Plan) -> Iterator[str]:
    return readable_pieces(msgspec.structs.asdict(plan), a_line_each="users")


def schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(Plan)}
