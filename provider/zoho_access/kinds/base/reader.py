"""What a kind is handed to read Zoho with. It cannot write."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from zoho_access.model.org import User, Wanted
from zoho_access.model.wire import Page

_Result = TypeVar("_Result")


class Reader(Protocol):
    def wanted(self) -> Wanted:
        """It waits until the access file is parsed."""

    def get(self, path: str, shape: type[Page], params: Mapping[str, object] | None = None) -> list[Any]:
        """The rows of a reply that has no pages."""

    def rows(
        self, path: str, shape: type[Page], params: Mapping[str, object] | None = None, *, twice: bool = True
    ) -> list[Any]:
        """A paged list, whole. With `twice`, it is trusted only when two reads in a row agree."""

    def submit(self, work: Callable[[], _Result]) -> "Future[_Result]":
        """Runs calls beside each other. `work` must not wait for other work."""

    def users(self, on_page: Callable[[list[User]], None] = ...) -> list[User]:
        """Waits for all users, and shows each page to `on_page` as it arrives."""

    def gap(self, what: str, reason: str, *, fatal: bool = False) -> None:
        """Lists something as not checked. With `fatal`, it ends the run instead."""
