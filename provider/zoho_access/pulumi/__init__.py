"""Pulumi resources that show live drift in a plain preview. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zoho_access.pulumi.crossguard import policy_pack
    from zoho_access.pulumi.program import get_users
    from zoho_access.pulumi.roster import Roster
    from zoho_access.pulumi.user import User

__all__ = ["Roster", "User", "get_users", "policy_pack"]

_HOMES = {"Roster": "roster", "User": "user", "get_users": "program", "policy_pack": "crossguard"}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # the provider's process imports this package too, and a roster's preview needs little of it

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
