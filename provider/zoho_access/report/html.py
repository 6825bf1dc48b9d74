"""One self-contained page for an access review."""

import base64
import hashlib
from datetime import date
from functools import cache
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from zoho_access.model.plan import Plan
from zoho_access.model.text import counted, name_key, printable
from zoho_access.report import effects, entries, outline, words
from zoho_access.report.people import filtered_notice
from zoho_access.report.sharing import sharing


def render(plan: Plan) -> str:
    view = plan.live or plan.desired
    script = _asset("review.js")
    profiles = {name_key(profile.name): profile for profile in view.profiles}
    return page(
        "review.html.jinja",
        plan=plan,
        view=view,
        script=Markup(script),
        script_hash=_hash(script),
        people={person.email: person for person in view.users},
        grid=outline.grid(view),
        sharing=sharing(view),
        profile_named=lambda name: profiles.get(name_key(name or "")),
        days_left=lambda day: _days_left(day, plan.as_of),
    )


def page(template: str, **values: object) -> str:
    style = _asset("review.css")
    pieces = _environment().get_template(template).generate(style=Markup(style), style_hash=_hash(style), **values)
    # Kept to ASCII, since one emoji would make the whole page four times as large in memory.
    data = bytearray()
    for piece in pieces:
        data += piece.encode("ascii", "xmlcharrefreplace")
    data += b"\n"
    return data.decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(effects=effects, entries=entries, outline=outline, words=words)
    environment.globals.update(counted=counted, filtered_notice=filtered_notice)
    return environment


def _shown(value: object) -> object:
    """Every value passes through here before it is escaped."""
    if value is None:
        return ""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _days_left(day: date, today: date) -> str:
    days = (day - today).days
    return "ended" if days < 0 else f"{counted(days, 'day')} left" if days else "last day"


def _asset(name: str) -> str:
    return files(__package__).joinpath("page", name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
