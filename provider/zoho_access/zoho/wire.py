"""Zoho's JSON shapes, cut down to what we read. Snapshots are stored in these shapes too."""

from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType, field

# An id goes into addresses, so nothing but an id is taken for one.
Id = Annotated[str, Meta(pattern=r"^[\w-]+\Z", max_length=64)] | int


class Ref(Struct, frozen=True, gc=False, omit_defaults=True):
    id: str | int | None = None
    name: str | None = None


class User(Struct, gc=False, omit_defaults=True):
    id: Id
    email: str | None = None
    status: str | None = None
    confirm: bool | None = None
    first_name: str | UnsetType | None = UNSET
    last_name: str | UnsetType | None = UNSET
    role: Ref | None = None
    profile: Ref | None = None
    manager: Ref | UnsetType | None = field(default=UNSET, name="Reporting_To")
    zuid: str | int | None = None
    kind: str | None = field(default=None, name="type__s")
    created_time: str | None = None
    modified_time: str | None = field(default=None, name="Modified_Time")
    modified_by: Ref | None = field(default=None, name="Modified_By")


class Info(Struct):
    more_records: bool | None = None
    count: int | None = None
    page: int | None = None
    per_page: int | None = None


class Page(Struct, kw_only=True):
    """Each collection's page gives its `rows` under a key of its own."""

    rows: list[Any]
    info: Info | None = None


class UserPage(Page, kw_only=True):
    rows: list[User] = field(name="users")


class WholeUsers(Struct):
    users: list[dict[str, Any]]


class Count(Struct):
    count: int | str | None = None


class Licence(Struct, omit_defaults=True):
    paid_type: str | None = None
    trial_type: str | None = None
    users_license_purchased: int | None = None


class Org(Struct, omit_defaults=True):
    id: Id
    zgid: str | int | None = None
    company_name: str | None = None
    type: str | None = None
    primary_email: str | None = None
    primary_zuid: str | int | None = None
    hierarchy_preferences: dict[str, Any] | None = None
    license_details: Licence | None = None


class OrgPage(Page, kw_only=True):
    rows: list[Org] = field(name="org")


class Role(Struct, omit_defaults=True):
    id: Id
    name: str
    reporting_to: Ref | UnsetType | None = UNSET
    share_with_peers: bool | None = None


class RolePage(Page, kw_only=True):
    rows: list[Role] = field(name="roles")


class Permission(Struct, omit_defaults=True):
    id: Id | None = None
    name: str | None = None
    enabled: bool | None = None
    parent_permissions: list[Id] | None = None
    customizable: bool | None = None


class Profile(Struct, omit_defaults=True):
    id: Id
    name: str
    api_name: str | None = None
    custom: bool | None = None
    type: str | None = None
    permissions_details: list[Permission] | None = None  # empty when Zoho was asked and sent none
    has_more: bool | None = field(default=None, name="$has_more")  # Zoho cut the permissions short


class ProfilePage(Page, kw_only=True):
    rows: list[Profile] = field(name="profiles")


class Source(Struct, omit_defaults=True):
    type: str
    source: Ref
    subordinates: bool | None = None
    sub_territories: bool | None = None

    @property
    def id(self) -> str:
        return f"{self.type} {self.source.id} {self.subordinates or self.sub_territories}"


class SourcePage(Page, kw_only=True):
    rows: list[Source] = field(name="sources")


class Group(Struct, omit_defaults=True):
    id: Id
    name: str
    sources: list[Source] | None = None


class GroupPage(Page, kw_only=True):
    rows: list[Group] = field(name="user_groups")


class Territory(Struct, omit_defaults=True):
    id: Id
    name: str
    manager: Ref | None = None
    reporting_to: Ref | None = None
    user_ids: list[Id] | None = None  # ours: Zoho lists the users apart


class TerritoryPage(Page, kw_only=True):
    rows: list[Territory] = field(name="territories")


class Total(Struct):
    total: int | None = None


class Seats(Struct):
    limits: Total | int | None = None
    used_count: Total | int | None = None
    available_count: Total | int | None = None


class Feature(Struct):
    details: Seats | None = None


class FeaturePage(Page, kw_only=True):
    rows: list[Feature] = field(name="__features")
