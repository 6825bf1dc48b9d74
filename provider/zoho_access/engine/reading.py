"""Gets the two sides of a plan: the access files, and Zoho or a snapshot of it."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from datetime import datetime
from importlib import import_module
from pathlib import Path

from zoho_access.engine.loading import AccessFiles
from zoho_access.kinds import OBJECT_KINDS, wanted_by
from zoho_access.model.desired import Desired
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.org import EVERY_PART, Org, User, Wanted
from zoho_access.zoho import scopes
from zoho_access.zoho import snapshot as snapshots
from zoho_access.zoho.connection import Connection
from zoho_access.zoho.reader import read_org
from zoho_access.zoho.threads import spawn
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import Progress, UserReader


def open_transport(
    connection: Connection | None, datacenter: str | None = None, asked_scopes: tuple[str, ...] = scopes.USUAL
) -> Transport:
    """`datacenter` is the one that a file or a saved plan names. With no connection, the environment gives it."""
    return Transport(_placed(connection or Connection.from_env(), datacenter), asked_scopes)


def _placed(connection: Connection, datacenter: str | None) -> Connection:
    if datacenter and connection.datacenter not in ("", datacenter):
        raise ZohoAccessError(
            f"The file is for the data centre '{datacenter}', and ZOHO_DATACENTER is '{connection.datacenter}'. "
            "Correct one of them."
        )
    return replace(connection, datacenter=connection.datacenter or datacenter or "")


def everything(fields: Iterable[str] = ()) -> Wanted:
    """All that the credentials can read, but for the kinds that are read in parts."""
    return Wanted(
        fields=frozenset(fields), all_profiles=True, optional=frozenset(kind.plural for kind in OBJECT_KINDS.values())
    )


def every_part() -> Wanted:
    """With all the parts that a snapshot has."""
    return everything() | Wanted(parts=frozenset((kind.plural, EVERY_PART) for kind in OBJECT_KINDS.values()))


def read_live(
    wanted: Wanted,
    *,
    snapshot: str | Path | None = None,
    connection: Connection | None = None,
    datacenter: str | None = None,
    progress: Progress | None = None,
) -> Org:
    if snapshot is not None:
        return snapshots.load(Path(snapshot), wanted)
    with open_transport(connection, datacenter, scopes.for_reading(wanted)) as transport:
        return read_org(transport, lambda: wanted, progress)


def read_both(
    files: Sequence[str | Path] | AccessFiles,
    *,
    snapshot: str | Path | None = None,
    connection: Connection | None = None,
    progress: Progress | None = None,
) -> tuple[Desired, Org]:
    files = files if isinstance(files, AccessFiles) else AccessFiles(files)
    if snapshot is not None:
        return files.desired, read_live(wanted_by(files.desired), snapshot=snapshot)
    return _read_together(files, connection or Connection.from_env(), progress)


def _read_together(files: AccessFiles, connection: Connection, progress: Progress | None) -> tuple[Desired, Org]:
    """Parses and imports while the network waits."""
    # Until the file is read, only the connection can say where the credentials may go.
    # And the client-credentials grant must know from the file which scopes to ask for.
    can_begin = connection.datacenter and (connection.refresh_token or connection.access_token)
    desired = None if can_begin and files.are_large else files.desired
    wanted: Future[Wanted] = Future()
    needed = wanted_by(desired) if desired else None
    asked = scopes.for_reading(needed) if needed else scopes.USUAL
    with open_transport(connection, desired.datacenter if desired else None, asked) as transport:
        org = spawn(lambda: read_org(transport, wanted.result, progress))
        try:
            desired = files.desired
            _placed(connection, desired.datacenter)
            wanted.set_result(needed or wanted_by(desired))
        finally:
            wanted.cancel()  # after a mistake in the file, this ends the read
        if not org.done():
            import_module("deepdiff")
        return desired, org.result()


def find_users(
    transport: Transport,
    user_type: str,
    user_id: str | None,
    ids: Iterable[str] | None,
    modified_since: datetime | None,
    progress: Progress | None = None,
) -> list[User]:
    reader = UserReader(transport, progress=progress)
    if user_id is None and ids is None:
        return reader.of_type(user_type, modified_since)
    if user_id is None:
        return reader.by_ids(ids or (), user_type, modified_since)
    if ids is not None or user_type != "AllUsers":
        raise ZohoAccessError("One user by id cannot be combined with a type or with ids. Give one or the other.")
    found = reader.by_id(user_id, modified_since)
    if found is None and modified_since is None:
        raise ZohoAccessError(f"Zoho has no user with the id {user_id}. `zoho-access users` lists the ids.")
    return [found] if found else []
