"""The templates, and their filters. Every value is escaped, so a name can only become text."""

from collections.abc import Mapping
from datetime import datetime
from urllib.parse import urlencode

import jinja2

from skypick import __version__, words


def address(path: str, query: Mapping[str, object]) -> str:
    """Relative, so that it holds under a proxy's sub-path. Names go in the query, where `..` is harmless."""
    return f"./{path}?{urlencode({key: value for key, value in query.items() if value})}".rstrip("?")


def age(time: datetime, now: datetime) -> str:
    seconds = abs((now - time).total_seconds())
    units = (("days", 86_400), ("h", 3600), ("min", 60))
    unit, unit_s = next((each for each in units if seconds >= 2 * each[1]), ("s", 1))
    span = f"{seconds // unit_s:.0f} {unit}"
    return f"{span} ago" if time <= now else f"in {span}"


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(address=address, words=words, version=__version__)
_TEMPLATES.filters.update(age=age, megahertz=words.megahertz, rounded=words.rounded, utc=words.utc, f=format)


def render(template: str, **values: object) -> bytes:
    return _TEMPLATES.get_template(template).render(values).encode(errors="replace")
