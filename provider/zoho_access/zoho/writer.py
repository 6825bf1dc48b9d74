"""Sends the calls that change Zoho. None is repeated here."""

from zoho_access.model.wire import Call
from zoho_access.zoho import refusals
from zoho_access.zoho.http import TransientError
from zoho_access.zoho.transport import Transport


def send(transport: Transport, call: Call) -> str:
    """Gives the id of what a POST created.

    Raises TransientError when the write may have been made, and ZohoError when it was refused.
    """
    method, path = call.method, call.path
    response = transport.call(method, path, {}, json=call.body, params=call.params)
    items = refusals.items(response.body)
    if not items:
        raise TransientError(f"Zoho's reply to {method} {path} does not say whether it worked.")
    # A 2xx reply can hold a failure.
    if not all(item.succeeded for item in items):
        raise transport.explain(method, path, response)
    new_id = str(items[0].details.get("id") or "") if method == "POST" else ""
    if method == "POST" and not new_id.isalnum():
        raise TransientError(f"Zoho's reply to POST {path} has no id.")
    return new_id
