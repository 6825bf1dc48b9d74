"""The report of `doctor --out`. It is made for public bug reports, so it holds no text that came from the org."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from zoho_access.model.errors import ZohoError
from zoho_access.zoho.assumptions import ASSUMPTIONS, RawOrg
from zoho_access.zoho.doctor import Probe
from zoho_access.zoho.known_words import known_code
from zoho_access.zoho.recording import Recording
from zoho_access.zoho.transport import Transport


class DoctorReport:
    """Records the transport's calls from now on."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._recording = transport.recording = Recording()

    def of_failed_sign_in(self, error: ZohoError) -> dict[str, Any]:
        return self._document(known_code(error.code), (), [])

    def of(self, probes: Sequence[Probe]) -> dict[str, Any]:
        """Tries the assumptions, which takes further reads."""
        org = RawOrg(self._transport)
        results = [{"name": each.name, "assumed": each.statement, "result": each.result(org)} for each in ASSUMPTIONS]
        return self._document(None, probes, results)

    def _document(self, sign_in_error: str | None, probes: Sequence[Probe], results: list[Any]) -> dict[str, Any]:
        connection = self._transport.connection
        return {
            "format_version": "1.0",
            "kind": "doctor",
            "zoho_access": version("zoho-access"),
            "datacenter": connection.datacenter or "us",
            "environment": connection.environment,
            "api_version": connection.api_version,
            "sign_in_error": sign_in_error,
            "readable": {probe.what: probe.readable for probe in probes},
            "assumptions": results,
            "calls": self._recording.calls(),
        }
