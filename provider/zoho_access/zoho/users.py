"""Get Users: every type, by ids, one by id, and changed since."""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import islice
from math import ceil

from zoho_access.kinds.user.wire import Count, Row, UserPage, to_users
from zoho_access.model.errors import ZohoAccessError, ZohoError
from zoho_access.model.org import USER_TYPES, User
from zoho_access.model.text import did_you_mean
from zoho_access.zoho.connection import variable
from zoho_access.zoho.http import MOST_CONNECTIONS
from zoho_access.zoho.paging import MOST_PAGES, PAGE_SIZE, ListChangedError, Listing, ShortListError, settle
from zoho_access.zoho.threads import Workers
from zoho_access.zoho.transport import Transport

Progress = Callable[[int, int | None], None]  # users read so far, and of how many
IDS_PER_CALL = 100
_MOST_PAGES_AHEAD = 64  # their bodies wait in memory
_CLOCK_SLACK = timedelta(seconds=2)


class UserReader:
    def __init__(
        self,
        transport: Transport,
        fields: Callable[[], frozenset[str] | None] = lambda: None,
        progress: Progress | None = None,
        on_page: Callable[[list[User]], None] = lambda users: None,
    ) -> None:
        """`fields` names the further fields to keep, None for all. It is called as late as possible."""
        self._transport = transport
        self._fields = fields
        self._on_page = on_page
        self._progress = progress or (lambda done, total: None)
        self.unlisted = 0  # users whom Zoho counted and did not list in the last read, as the connection allows

    def of_type(self, user_type: str = "AllUsers", modified_since: datetime | None = None) -> list[User]:
        listing = self._listing(user_type, modified_since)
        counted = modified_since is None and listing.params["type"] != "CurrentUser"
        return settle("/users", lambda: self._read(listing, counted=counted))

    def by_ids(
        self, ids: Iterable[str], user_type: str = "AllUsers", modified_since: datetime | None = None
    ) -> list[User]:
        wanted = list(dict.fromkeys(map(_checked_id, ids)))
        found: list[User] = []
        for start in range(0, len(wanted), IDS_PER_CALL):
            batch = ",".join(wanted[start : start + IDS_PER_CALL])
            listing = self._listing(user_type, modified_since, ids=batch)
            found += settle("/users", lambda listing=listing: (self._users(listing), True))  # type: ignore[misc]
        return found

    def by_id(self, user_id: str, modified_since: datetime | None = None) -> User | None:
        path = f"/users/{_checked_id(user_id)}"
        try:
            reply = self._transport.get(path, UserPage, headers=_since(modified_since))
        except ZohoError as error:
            if error.code == "INVALID_DATA":  # an unknown id is this or 204, never 404
                return None
            raise
        return next(iter(to_users(reply.value.rows, reply.body, self._fields())), None) if reply.value else None

    def _listing(self, user_type: str, modified_since: datetime | None, **params: str) -> Listing:
        known = next((each for each in USER_TYPES if each.lower() == user_type.lower()), None)
        if known is None:
            raise ZohoAccessError(f"Zoho has no user type '{user_type}'.{did_you_mean(user_type, USER_TYPES)}")
        if self._transport.connection.api_version == "v8":
            params["include_lite_users"] = "true"  # Zoho does not say whether Team users are listed unasked
        return Listing(self._transport, "/users", UserPage, {"type": known, **params}, _since(modified_since))

    def _users(self, listing: Listing) -> list[User]:
        return [user for rows, body in listing.pages() for user in to_users(rows, body, self._fields())]

    def _read(self, listing: Listing, *, counted: bool) -> tuple[list[User], bool]:
        user_type = str(listing.params["type"])
        users: list[User] = []
        self.unlisted = 0
        # A count vouches only for pages that are asked for after it arrives, so not even the first goes with it.
        before, counted_at = self._count(user_type) if counted else (None, None)
        with Workers(MOST_CONNECTIONS) as workers:
            later = iter(range(1, min(ceil((before or 0) / PAGE_SIZE), MOST_PAGES) + 1))
            ahead = listing.ahead(workers, islice(later, _MOST_PAGES_AHEAD))
            arrived: deque[tuple[list[Row], bytes]] = deque()
            seen = 0
            for rows, body in listing.pages(ahead, counted=before is not None):
                ahead += listing.ahead(workers, islice(later, 1))
                arrived.append((rows, body))
                self._progress(seen := seen + len(rows), before)
                # Converting waits for the access file, so it is put off until the closing count is on its way.
                if len(arrived) > _MOST_PAGES_AHEAD or seen > (before or 0):
                    self._convert(arrived, users, before)
            paged = len(listing.sent_at) > 1
            closing = workers.submit(partial(self._count, user_type)) if paged and before is not None else None
            self._convert(arrived, users, before)
            after = closing.result()[0] if closing else before
        if before is None or counted_at is None:
            return users, not counted and not paged
        if after != before:
            raise ListChangedError(f"its count went from {before} to {after}")
        listing.doubted = True
        # As many deleted rows as the known gap would make the count seem to fit.
        known_gap = self._transport.connection.count_gap
        if before not in _totals(users) or 0 < known_gap == before - sum(user.status != "deleted" for user in users):
            self.unlisted = self._known_gap(listing, users, before)
            return users, False
        # One user added and another removed leaves the count as it was, and can still skip a row.
        listing.doubted = paged and _newest_was_added_between(users, counted_at, max(listing.sent_at))
        return users, not listing.doubted

    def _convert(self, arrived: deque[tuple[list[Row], bytes]], users: list[User], count: int | None) -> None:
        while arrived:
            page = to_users(*arrived.popleft(), self._fields())
            users += page
            self._on_page(page)
            if count is not None and sum(user.status != "deleted" for user in users[count:]) > 10 * PAGE_SIZE:
                raise ListChangedError(f"it ran past the limit that its own count of {count:,} users sets")

    def _known_gap(self, listing: Listing, users: Sequence[User], count: int) -> int:
        """How many of those counted are not listed. Raises unless that is none, or what the connection allows."""
        present = sum(user.status != "deleted" for user in users)
        known = self._transport.connection.count_gap
        held = len(users) if len(users) < count != present + known else present
        gap = count - held
        if gap <= 0:
            return 0
        everybody = listing.params["type"] == "AllUsers"
        if gap == known or (gap < known and not everybody):  # only some of the unlisted may be of one type
            return gap
        if everybody and present == len(users) and (rest := gap - self._deleted()) in (0, known):
            # Zoho may count deleted users and not list them. Their number may also fit by chance.
            active = self._count("ActiveUsers")[0] or 0
            if active - sum(user.status == "active" for user in users) <= rest:
                return rest
        cause = f"it held {held:,} users, and Zoho counts {count:,}"
        if not users:
            raise ListChangedError(cause)
        raise ShortListError(
            cause,
            (count, {user.id for user in users}),
            f"Zoho counts {count:,} users and lists {held:,}, the same ones each time, so it may count a kind of user "
            "that it does not list. Look in Zoho's Setup for who that could be. "
            f"To go on without them, set {variable('count_gap')}={gap}: they are then listed as not checked.",
        )

    def _deleted(self) -> int:
        """From their list, since their count may have the very gap that is in question."""
        try:
            return len(self._listing("DeletedUsers", None).read(twice=False))
        except ZohoError:
            return 0

    def _count(self, user_type: str) -> tuple[int | None, datetime | None]:
        """The count, and when Zoho gave it."""
        try:
            reply = self._transport.get("/users/actions/count", Count, {"type": user_type})
        except ZohoError:
            return None, None  # two reads that agree take its place
        count = str(reply.value.count) if reply.value else ""
        return int(count) if re.fullmatch(r"[0-9]{1,12}", count) else None, reply.sent_at


def _totals(users: Sequence[User]) -> set[int]:
    """What a true count of these rows may be: Zoho does not say whether it counts deleted, closed and Team users."""
    kinds = Counter((user.zoho_status if user.status == "deleted" else "", user.kind == "Team User") for user in users)
    return {
        sum(number for (gone, team), number in kinds.items() if gone in ("", *counted) and (teams or not team))
        for counted in ((), ("deleted",), ("closed",), [gone for gone, _ in kinds])
        for teams in (False, True)
    }


def _newest_was_added_between(users: Sequence[User], start: datetime, end: datetime) -> bool:
    newest = max(users, key=lambda user: (len(user.id), user.id))
    with suppress(ValueError, TypeError):
        return start - _CLOCK_SLACK <= datetime.fromisoformat(newest.created_at) <= end + _CLOCK_SLACK
    return False


def _since(moment: datetime | None) -> dict[str, str]:
    """Zoho wants ISO 8601 with an offset here, not an HTTP date."""
    if moment is None:
        return {}
    return {"If-Modified-Since": moment.replace(tzinfo=moment.tzinfo or UTC).isoformat(timespec="seconds")}


def is_user_id(text: str) -> bool:
    return re.fullmatch(r"[0-9]{1,19}", text) is not None


def _checked_id(user_id: str) -> str:
    if not is_user_id(text := str(user_id).strip()):
        raise ZohoAccessError(f"'{text}' is not a user id, which is up to 19 digits. `zoho-access users` lists them.")
    return text
