"""The access file's JSON Schema, for editors."""

from copy import deepcopy
from typing import Any

from zoho_access.access_file import keys


def access_file_schema() -> dict[str, Any]:
    """Describes one file in its usual spelling. What spans keys or files, only the loader checks."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "zoho-access file",
        "description": "Who should have which access to a Zoho CRM org.",
        **deepcopy(keys.FILE.schema()),
    }
