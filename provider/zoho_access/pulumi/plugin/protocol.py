"""Pulumi's gRPC protocol: its messages, its values as plain Python, and the engine's log."""

import sys
from collections.abc import Mapping
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import grpc
from google.protobuf.json_format import MessageToDict
from google.protobuf.struct_pb2 import Struct

Props = dict[str, Any]
_MOST_BYTES = 400 * 1024 * 1024  # as the engine allows
GRPC_OPTIONS = [("grpc.max_receive_message_length", _MOST_BYTES), ("grpc.enable_http_proxy", 0)]
_KIND, _SECRET = "4dabf18193072939515e22adb298388d", "1b47061264138c4ac30d75fd1eb44270"
# What stands for a value that a preview cannot know: a text, and then a list, a boolean, a number and a map.
UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9"
_UNKNOWNS = (
    UNKNOWN,
    "6a19a0b0-7e62-4c92-b797-7f8e31da9cc2",
    "1c4a061d-8072-4f0a-a4cb-0ff528b18fe7",
    "3eeb2bf0-c639-47a8-9e75-3b44932eb421",
    "dd056dcd-154b-4c76-9bd3-c8f88648b5ff",
)


def _generated(name: str) -> Any:
    """A module of `pulumi.runtime.proto`, without the rest of the SDK, which takes far longer to import."""
    package = f"{__name__}_generated"
    if package not in sys.modules:
        sdk = find_spec("pulumi")
        assert sdk and sdk.origin
        sys.modules[package] = ModuleType(package)
        sys.modules[package].__path__ = [str(Path(sdk.origin).parent / "runtime" / "proto")]
    return import_module(f"{package}.{name}")


messages, provider_grpc, plugin_messages = map(_generated, ("provider_pb2", "provider_pb2_grpc", "plugin_pb2"))


def decoded(struct: Struct) -> Props:
    """Secrets keep their marks. A null counts as left out."""
    return {key: value for key, value in MessageToDict(struct).items() if value is not None}


def encoded(props: Mapping[str, Any]) -> Struct:
    struct = Struct()
    struct.update(props)
    return struct


def is_secret(value: Any) -> bool:
    """Also when only an item of it is."""
    if isinstance(value, list):
        return any(map(is_secret, value))
    return isinstance(value, dict) and value.get(_KIND) == _SECRET


def secret(value: Any) -> Props:
    """Of an opened value."""
    return {_KIND: _SECRET, "value": value}


def opened(value: Any) -> Any:
    """Without the marks of secrets."""
    if isinstance(value, list):
        return [opened(each) for each in value]
    if isinstance(value, dict):
        return opened(value.get("value")) if is_secret(value) else {key: opened(each) for key, each in value.items()}
    return value


def is_unknown(value: Any) -> bool:
    """Of an opened value. Also when only an item of it is."""
    return any(map(is_unknown, value)) if isinstance(value, list) else value in _UNKNOWNS


class Engine:
    def __init__(self, address: str) -> None:
        self._address = address

    def log(self, severity: str, message: str, urn: str) -> None:
        self._stub.Log(_generated("engine_pb2").LogRequest(severity=severity, message=message, urn=urn))

    @cached_property
    def _stub(self) -> Any:
        return _generated("engine_pb2_grpc").EngineStub(grpc.insecure_channel(self._address, GRPC_OPTIONS))
