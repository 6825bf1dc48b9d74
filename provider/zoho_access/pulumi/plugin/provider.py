"""The calls that Pulumi's engine makes to a provider. Their names are the protocol's."""

import json
import sys
import threading
from collections.abc import Callable
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any

import grpc
from google.protobuf.empty_pb2 import Empty

from zoho_access.model.errors import ZohoAccessError
from zoho_access.pulumi.plugin import schema
from zoho_access.pulumi.plugin.protocol import (
    UNKNOWN,
    Engine,
    Props,
    decoded,
    encoded,
    is_secret,
    messages,
    opened,
    plugin_messages,
    provider_grpc,
    secret,
)
from zoho_access.zoho.threads import Stop

if TYPE_CHECKING:
    from zoho_access.pulumi.plugin.roster import Rosters
    from zoho_access.pulumi.secret_values import SecretValues
    from zoho_access.pulumi.settings import Settings

_ROSTER_ID = "roster"
_MOST_PLAIN = 1000  # keys in a map
_PULUMIS_OWN_CONFIG = ("version", "pluginDownloadURL", "__internal")
_USERS_CONFIG = ("minAdmins", "maxRemovals", "maxRemovalPercent", "adminProfiles")


def _call(method: Callable[["Provider", Any], Any]) -> Callable[["Provider", Any, Any], Any]:
    """One call at a time, and a failure is a message with no traceback."""

    @wraps(method)
    def serve(provider: "Provider", request: Any, context: Any) -> Any:
        try:
            with provider.lock:
                return method(provider, request)
        except ZohoAccessError as error:
            message = provider.explain(error)
        except Exception as error:
            if sys.flags.dev_mode:
                raise
            # Its own text could hold a secret.
            message = f"A bug ({type(error).__name__}) stopped zoho-access. PYTHONDEVMODE=1 shows more."
        return context.abort(grpc.StatusCode.UNKNOWN, message)

    return serve


class Provider(provider_grpc.ResourceProviderServicer):  # type: ignore[misc]
    """Has no DiffConfig, so Pulumi takes any change of the config as an update of the provider alone."""

    def __init__(self, engine: Engine) -> None:
        self.lock = threading.Lock()
        self._engine = engine
        self._config: Props = {}
        self._stop = Stop()

    def Handshake(self, request: Any, context: Any) -> Any:
        return messages.ProviderHandshakeResponse(accept_secrets=True)

    def GetPluginInfo(self, request: Any, context: Any) -> Any:
        return plugin_messages.PluginInfo(version=_version())

    def GetSchema(self, request: Any, context: Any) -> Any:
        return messages.GetSchemaResponse(schema=json.dumps(schema.document(_version())))

    def Cancel(self, request: Any, context: Any) -> Empty:
        """Ctrl-C. No new write is begun, and those under way are read back. It must not wait for the lock."""
        self._stop.set()
        return Empty()

    @_call
    def CheckConfig(self, request: Any) -> Any:
        """Marks the credentials as secret, so that the state holds them encrypted however they were given."""
        config = decoded(request.news)
        own = {key: each for key, each in config.items() if key not in (*_PULUMIS_OWN_CONFIG, *_USERS_CONFIG)}
        schema.check_names(own, schema.CONFIG, f"config key of {schema.NAME} named")
        if unused := ", ".join(key for key in _USERS_CONFIG if key in config):
            advice = "A roster takes `guards` and `admin_profiles` from its access file."
            self._engine.log("WARNING", f"The config of {schema.NAME} has {unused}, to no effect. {advice}", "")
        marked = {key: secret(opened(each)) for key, each in own.items() if schema.CONFIG[key].get("secret")}
        return messages.CheckResponse(inputs=encoded(config | marked))

    @_call
    def Configure(self, request: Any) -> Any:
        self._config = {f"{schema.NAME}:{key}": opened(each) for key, each in decoded(request.args).items()}
        return messages.ConfigureResponse(acceptSecrets=True, supportsPreview=True)

    @_call
    def Check(self, request: Any) -> Any:
        _require_roster(request.urn)
        given = self._noting_secrets(request.news)
        try:
            inputs = self._rosters.check(request.urn, opened(given))
        except ZohoAccessError as error:
            failure = messages.CheckFailure(reason=self.explain(error))
            return messages.CheckResponse(inputs=encoded(given), failures=[failure])
        marked = {key: each for key, each in given.items() if is_secret(each)}
        if inputs["declared"] != UNKNOWN:  # or a diff would print it
            marked["declared"] = secret(inputs["declared"])
        return messages.CheckResponse(inputs=encoded(inputs | marked))

    @_call
    def Diff(self, request: Any) -> Any:
        olds, news = opened(decoded(request.old_inputs)), opened(decoded(request.news))
        keys = self._rosters.diff(request.urn, olds, news, lambda: opened(decoded(request.olds)))
        kinds = {key: "ADD" if key not in olds else "UPDATE" if key in news else "DELETE" for key in keys}
        return messages.DiffResponse(
            changes="DIFF_SOME" if keys else "DIFF_NONE",
            diffs=keys,
            detailedDiff={key: messages.PropertyDiff(kind=kind, inputDiff=True) for key, kind in kinds.items()},
            hasDetailedDiff=True,
        )

    @_call
    def Create(self, request: Any) -> Any:
        outputs = self._rosters.update(request.urn, opened(decoded(request.properties)), preview=request.preview)
        id = "" if request.preview else _ROSTER_ID
        return messages.CreateResponse(id=id, properties=_encoded_outputs(outputs), refresh_before_update=True)

    @_call
    def Update(self, request: Any) -> Any:
        outputs = self._rosters.update(request.urn, opened(decoded(request.news)), preview=request.preview)
        return messages.UpdateResponse(properties=_encoded_outputs(outputs), refresh_before_update=True)

    @_call
    def Read(self, request: Any) -> Any:
        """Pulumi keeps the outputs of a resource that does not change, so the roster asks to be read in every run."""
        _require_roster(request.urn)
        stored = opened(self._noting_secrets(request.inputs))
        if "declared" not in stored:
            raise ZohoAccessError("A roster cannot be imported, and needs no import. Declare it in the program.")
        try:
            outputs = _encoded_outputs(self._rosters.read(request.urn, stored))
        except ZohoAccessError as error:
            # To fail would block the `up` that stores new credentials, and every `destroy`. Check fails instead.
            outputs = request.properties
            self._engine.log("WARNING", self._unread(error), request.urn)
        return messages.ReadResponse(id=request.id, properties=outputs, refresh_before_update=True)

    def Delete(self, request: Any, context: Any) -> Empty:
        return Empty()

    @_call
    def Invoke(self, request: Any) -> Any:
        from zoho_access.pulumi.plugin.users import get_users

        if request.tok != schema.GET_USERS:
            raise ZohoAccessError(f"There is no function {request.tok}. The plugin has only {schema.GET_USERS}.")
        found = get_users(opened(self._noting_secrets(request.args)), self._settings)
        return messages.InvokeResponse(**{"return": encoded(found)})

    def explain(self, error: ZohoAccessError) -> str:
        from zoho_access.pulumi.lines import explained

        return explained(error, self._secrets)

    def _unread(self, error: ZohoAccessError) -> str:
        message = f"The stored outputs were not refreshed: {self.explain(error)}"
        if self._settings.may_be_outdated(error):
            message += (
                "\nThat used the credentials that the last `up` stored in the state. If the config has new ones, "
                "`up` stores them, and `refresh` takes them with `--run-program`."
            )
        return message

    def _noting_secrets(self, struct: Any) -> Props:
        props = decoded(struct)
        self._secrets.add(opened(props), [key for key, each in props.items() if is_secret(each) and key != "declared"])
        return props

    @cached_property
    def _secrets(self) -> "SecretValues":
        from zoho_access.pulumi.secret_values import SecretValues

        return SecretValues()

    @cached_property
    def _settings(self) -> "Settings":
        from zoho_access.pulumi.settings import Settings

        return Settings(schema.NAME, self._config.get, is_the_plugins=True)

    @cached_property
    def _rosters(self) -> "Rosters":
        from zoho_access.pulumi.plugin.roster import Rosters

        return Rosters(self._settings, self._engine, self._secrets, self._stop)


def _encoded_outputs(outputs: Props) -> Any:
    """The engine's time for a map grows with the square of its size, unless the map is secret."""
    large = {key: secret(each) for key, each in outputs.items() if isinstance(each, dict) and len(each) > _MOST_PLAIN}
    return encoded(outputs | large)


def _require_roster(urn: str) -> None:
    type = urn.split("::")[2].rpartition("$")[2]
    if type != schema.ROSTER:
        raise ZohoAccessError(
            f"There is no resource type {type}. The plugin has only {schema.ROSTER}: declare people in its access file."
        )


def _version() -> str:
    from importlib.metadata import version

    return version("zoho-access")
