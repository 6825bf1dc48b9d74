"""Starts the plugin as Pulumi's engine expects: it listens on loopback, and prints its port."""

import atexit
import gc
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import grpc

from zoho_access.pulumi.plugin.protocol import GRPC_OPTIONS, Engine, provider_grpc
from zoho_access.pulumi.plugin.provider import Provider

_NOT_BY_HAND = (
    "This is zoho-access's provider plugin, which `pulumi` starts by itself. Keep it on the PATH, and declare a "
    "resource of the type zoho-access:index:Roster. docs/pulumi.md has an example."
)


def main() -> int:
    address = sys.argv[-1] if sys.argv[1:] else ""  # flags such as -v=1 come before it
    if ":" not in address or address.startswith("-"):
        print(_NOT_BY_HAND, file=sys.stderr)
        return 1
    # As for the command: a large org is millions of objects and no cycles, and parsing must not hold up the calls.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.001)
    parent = os.getppid()
    server = grpc.server(ThreadPoolExecutor(max_workers=4), options=GRPC_OPTIONS)
    provider_grpc.add_ResourceProviderServicer_to_server(Provider(Engine(address)), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    sys.stdout.buffer.write(f"{port}\n".encode())
    sys.stdout.flush()
    with suppress(KeyboardInterrupt):
        # An engine that is killed cannot stop its plugins.
        while os.getppid() == parent and server.wait_for_termination(1):
            pass
    server.stop(0)
    return 0
