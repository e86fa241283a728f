"""Loads the config: a TOML file as people save it, with overrides from the environment."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from skypick import limits
from skypick.settings import ClientSettings, LinkSettings, Settings
from skypick.settings.doubts import doubts
from skypick.settings.section import suggestion
from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.config import toml_text
from skypick_adapters.config.problems import ConfigError, config_error, first_few
from skypick_adapters.formats import ReadOptions, decode_text

DEFAULT_PATH = Path("skypick.toml")

_ENV_PREFIX = "SKYPICK_"
_PATH_KEYS = {"mqtt": ("password_file", "ca_file", "cert_file", "key_file"), "state": ("dir",)}

_Model = TypeVar("_Model", bound=ClientSettings)
_Warn = Callable[[str], object]


def print_warning(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr, flush=True)


def path_if_present(given: Path | None) -> Path | None:
    """For a command that can do without a config: the given one, else the default if it exists."""
    return given or (DEFAULT_PATH if DEFAULT_PATH.is_file() else None)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
        if len(data) > limits.FILE_BYTES:
            raise ConfigError(f"{path}: a file may take at most {limits.FILE_BYTES >> 20} MiB")
        return decode_text(data)
    except OSError as error:
        hint = "; give --config FILE, or write one with `skypick init`" if path == DEFAULT_PATH else ""
        raise ConfigError(f"{path}: cannot be read: {error.strerror}{hint}") from None
    except Refusal as refusal:
        raise ConfigError(f"{path}: {refusal.detail}") from None


def _anchor_paths(table: dict[str, Any], folder: Path) -> None:
    """A relative path in the file means relative to the file, wherever the command is run."""
    for name, keys in _PATH_KEYS.items():
        section = table.get(name)
        for key in keys:
            if isinstance(section, dict) and isinstance(section.get(key), str):
                section[key] = str(folder / os.path.expanduser(section[key]))  # noqa: PTH111 (never raises)


def _override(table: dict[str, Any]) -> list[str]:
    """Apply each SKYPICK_<TABLE>__<KEY> and return their names. An empty variable counts as unset."""
    names = sorted(n for n, value in os.environ.items() if n.startswith(_ENV_PREFIX) and "__" in n and value)
    for variable in names:
        name, _, key = variable.removeprefix(_ENV_PREFIX).lower().partition("__")
        section = table.setdefault(name, {})
        if not isinstance(section, dict):
            raise ConfigError(f"{variable}: the environment cannot set keys of '{name}'")
        if name == "mqtt" and key.startswith("password"):  # either form replaces the file's other one
            section.pop("password" if key == "password_file" else "password_file", None)
        section[key] = os.environ[variable]
    return names


def validate(model: type[_Model], table: dict[str, Any], source: str, warn: _Warn = print_warning) -> _Model:
    """Raises ConfigError. `warn` hears of each value that is valid, but probably not what was meant."""
    try:
        settings = model.model_validate(table)
    except ValidationError as error:
        raise config_error(error, table, source) from None
    for doubt in first_few(doubts(settings)):
        warn(f"{source}: {doubt}")
    return settings


def _load(model: type[_Model], path: Path, warn: _Warn) -> _Model:
    text = _read_text(path)
    try:
        table = toml_text.parse(text)
    except ValueError as error:
        raise ConfigError(f"{path}: not valid TOML: {error}") from None
    for doubt in first_few(toml_text.doubtful_numbers(text)):
        warn(f"{path}: {doubt}")
    _anchor_paths(table, path.absolute().parent)
    variables = _override(table)
    return validate(model, table, f"{path} (with {', '.join(variables)})" if variables else str(path), warn)


def load_settings(path: Path, warn: _Warn = print_warning) -> Settings:
    """Raises ConfigError. `warn` hears of each value that is valid, but probably not what was meant."""
    return _load(Settings, path, warn)


def load_client_settings(path: Path, warn: _Warn = print_warning) -> ClientSettings:
    """The same, for commands that need no links."""
    return _load(ClientSettings, path, warn)


def link_named(settings: ClientSettings, name: str | None) -> LinkSettings:
    """The link that `--link` names, or without a name the only one. Raises ConfigError."""
    links = {link.name: link for link in settings.links}
    if name is None:
        if len(links) == 1:
            return settings.links[0]
        raise ConfigError(f"give --link; the config has {printable(', '.join(links)) or 'no links'}")
    if name not in links:
        raise ConfigError(
            f"--link: the config has no link '{printable(name, 64)}'; {suggestion(name, links)}"
        )
    return links[name]


def read_options(settings: ClientSettings) -> ReadOptions:
    """What the config tells the readers."""
    told = settings.soundings
    return ReadOptions(
        date_order=told.date_order,
        frequency_unit=told.frequency_unit,
        encoding=told.encoding,
        time_zone=told.time_zone,
    )
