"""The life cycle of the plugin's Roster. What it finds, prints, refuses and writes is shared with the dynamic one."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from zoho_access.access_file.load import DEFAULT_FILE, read_files
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_both, read_live
from zoho_access.kinds import wanted_by
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Severity
from zoho_access.model.plan import Plan
from zoho_access.pulumi import diagnostics
from zoho_access.pulumi.declarations import Declared
from zoho_access.pulumi.plugin import schema
from zoho_access.pulumi.plugin.protocol import UNKNOWN, Engine, Props, is_unknown
from zoho_access.pulumi.review import Review, is_enforcing, outputs_of
from zoho_access.pulumi.secret_values import SecretValues
from zoho_access.pulumi.session import Session
from zoho_access.pulumi.settings import Settings, camel_case
from zoho_access.zoho.threads import Stop

_DEFAULTS: Props = {"files": [DEFAULT_FILE], "mode": "audit", "failOn": Severity.LOW.value, "strict": False}
_PENDING = ("drift", "changes")
_FRESH_SECONDS = 10  # for so long, the read that opens a run serves the roster's check too


class _Look(NamedTuple):
    sources: dict[str, bytes]
    terms: Terms
    outcome: Review | ZohoAccessError
    ended: float


@dataclass
class _Log:
    engine: Engine
    urn: str
    secrets: SecretValues

    def info(self, message: str) -> None:
        self.engine.log("INFO", self.secrets.hide(message, only="files"), self.urn)

    def warn(self, message: str) -> None:
        self.engine.log("WARNING", self.secrets.hide(message, only="files"), self.urn)


class Rosters:
    """Those of one provider in one run, by URN. Their removals are counted together."""

    def __init__(self, settings: Settings, engine: Engine, secrets: SecretValues, stop: Stop) -> None:
        self._session, self._engine, self._secrets = Session(settings, stop), engine, secrets
        self._opening_looks: dict[str, _Look] = {}
        self._checked: dict[str, Review | None] = {}  # None while an argument is unknown

    def read(self, urn: str, stored: Props) -> Props:
        look = self._opening_looks[urn] = self._look(stored)
        return _outputs(_review_of(look).plan)

    def check(self, urn: str, given: Props) -> Props:
        """Prints the drift and puts it into the inputs, where a saved update holds `up` to it."""
        schema.check_names(given, schema.ROSTER_INPUTS, "property")
        known = {key: each for key, each in given.items() if not is_unknown(each)}
        schema.check_types(known, schema.ROSTER_INPUTS)
        inputs, log = _DEFAULTS | given, self._log(urn)
        enforcing = is_enforcing((_DEFAULTS | known)["mode"])
        if known != given:
            self._checked[urn] = None
            log.warn(f"Zoho was not checked: only `up` will know {', '.join(sorted(given.keys() - known.keys()))}.")
            # `changes` is left out, and not unknown: a saved update would take any writes for an unknown value.
            return inputs | {"drift": UNKNOWN, "declared": UNKNOWN}
        look = self._look(inputs, self._opening_looks.pop(urn, None))
        review = self._checked[urn] = _review_of(look)
        review.show(log, f"Roster '{urn.split('::', 3)[3]}'", enforcing=enforcing)
        found = review.inputs()
        if enforcing:
            review.refuse_what_up_would()
        kept = found if enforcing and found["changes"] else {"drift": found["drift"]}
        return inputs | kept | {"declared": Declared(look.sources, []).packed()}

    def diff(self, urn: str, olds: Props, news: Props, outputs: Callable[[], Props]) -> list[str]:
        """The keys that make the roster a change. An edited file is none by itself."""
        if urn not in self._checked:  # a refresh, which hands in stored inputs
            return []
        keys = [key for key in ("mode", "failOn", "strict") if olds.get(key) != news.get(key)]
        keys += [key for key in _PENDING if news.get(key)]
        review = self._checked[urn]
        # The run's opening read failed, or took other files than these. Only an update can correct the outputs.
        if review and not keys and outputs() != _outputs(review.plan):
            keys.append("files")
        return keys

    def update(self, urn: str, inputs: Props, *, preview: bool) -> Props:
        """The outputs. Pulumi takes those that a preview leaves out as unknown."""
        review = self._checked[urn]
        if review and review.is_final(enforcing=inputs["mode"] == "enforce"):
            return _outputs(review.plan)
        if preview or review is None:
            return {}
        self._opening_looks.clear()
        self._session.enforce(inputs["declared"], inputs["digest"])
        desired, connection = review.desired, self._session.settings.connection
        org = read_live(wanted_by(desired), connection=connection, datacenter=desired.datacenter)
        plan = judge(desired, org, review.terms)
        diagnostics.show_outcome(self._log(urn), plan)
        return _outputs(plan)

    def _look(self, inputs: Props, earlier: _Look | None = None) -> _Look:
        terms = Terms(day=self._session.terms.day, fail_on=Severity.named(inputs["failOn"]), strict=inputs["strict"])
        if not (inputs["files"] and all(map(str.strip, inputs["files"]))):
            raise ZohoAccessError(f"files is empty, or holds an empty name. Name a file, as in [{DEFAULT_FILE}].")
        sources = read_files(inputs["files"])
        if earlier and earlier[:2] == (sources, terms) and time.monotonic() - earlier.ended < _FRESH_SECONDS:
            return earlier
        outcome: Review | ZohoAccessError
        try:
            outcome = Review(*read_both(inputs["files"], connection=self._session.settings.connection), terms)
        except ZohoAccessError as error:
            outcome = error
        return _Look(sources, terms, outcome, time.monotonic())

    def _log(self, urn: str) -> _Log:
        return _Log(self._engine, urn, self._secrets)


def _review_of(look: _Look) -> Review:
    if isinstance(look.outcome, ZohoAccessError):
        raise look.outcome
    return look.outcome


def _outputs(plan: Plan) -> Props:
    return {camel_case(name): value for name, value in outputs_of(plan).items()}
