"""Sends the calls that change Zoho. None is repeated here."""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import TypeVar

from zoho_access.model.errors import ZohoError
from zoho_access.model.wire import Call
from zoho_access.zoho import refusals
from zoho_access.zoho.http import TransientError
from zoho_access.zoho.oauth import SignInError
from zoho_access.zoho.threads import Stop, spawn
from zoho_access.zoho.transport import NotSentError, Transport

_Write = TypeVar("_Write")
_ENDS_ALL_WRITES = (refusals.CREDITS_SPENT, refusals.BAD_TOKEN, refusals.API_ACCESS_OFF, refusals.BUSY)


def ends_all_writes(error: ZohoError) -> bool:
    return error.code in _ENDS_ALL_WRITES or isinstance(error, SignInError)


def send_together(
    transport: Transport, waiting: deque[_Write], call_of: Callable[[_Write], Call], most: int, outer_stop: Stop
) -> Generator[tuple[_Write, str | ZohoError], None, None]:
    """Sends up to `most` of the waiting writes, and yields each with what `send` gave or raised.

    Only the calls are made on other threads. None is begun after an answer is lost, after a refusal that ends all
    writes, or once `outer_stop` is set or this generator is closed. What was not sent is left in `waiting`.
    """
    stop = Stop(outer_stop)
    under_way: dict[Future[str], _Write] = {}
    try:
        while True:
            while waiting and most and len(under_way) < transport.gate.limit and not stop.is_set():
                write, most = waiting.popleft(), most - 1
                under_way[spawn(partial(_send_or_stop, transport, call_of(write), stop))] = write
            if not under_way:
                return
            for answer in wait(under_way, return_when=FIRST_COMPLETED).done:
                write, error = under_way.pop(answer), answer.exception()
                if isinstance(error, NotSentError):
                    waiting.appendleft(write)
                else:
                    yield write, error if isinstance(error, ZohoError) else answer.result()
    finally:
        stop.set()


def _send_or_stop(transport: Transport, call: Call, stop: Stop) -> str:
    try:
        return send(transport, call, stop)
    except ZohoError as error:
        if isinstance(error, TransientError) or ends_all_writes(error):
            stop.set()
        raise


def send(transport: Transport, call: Call, stop: Stop | None = None) -> str:
    """Gives the id of what a POST created.

    Raises TransientError when the write may have been made, and ZohoError when it was refused.
    """
    method, path = call.method, call.path
    response = transport.call(method, path, {}, stop, json=call.body, params=call.params)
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
