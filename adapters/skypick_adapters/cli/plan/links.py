"""The links that `plan` answers for: those of a config, or one that its options describe."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from skypick.settings import LinkSettings, Settings
from skypick.validation import printable
from skypick_adapters.config import (
    ConfigError,
    link_named,
    load_settings,
    path_if_present,
    print_warning,
    validate,
)
from skypick_adapters.config.commas import decimal_comma_warning

ALL_OF_HF = "2:30:0.5"

_SOURCE = "the command line"


def _candidates(typed: str) -> dict[str, list[Any]]:
    if warning := decimal_comma_warning(typed):
        print_warning(f"--frequencies: {warning}")
    table: dict[str, list[Any]] = {"frequencies_mhz": [], "bands": []}
    for item in filter(None, re.split(r"[,;\s]+", typed)):
        try:
            if ":" in item:
                low, high, step = map(float, item.split(":"))
                table["bands"].append({"from_mhz": low, "to_mhz": high, "step_khz": step * 1e3})
            else:
                table["frequencies_mhz"].append(float(item))
        except ValueError:
            raise ConfigError(
                f"--frequencies: '{printable(item, 40)}' is neither a number nor FROM:TO:STEP, in MHz"
            ) from None
    return table


@dataclass(frozen=True)
class LinkOptions:
    config: Path | None
    name: str | None
    distance_km: float | None
    tx: str | None
    rx: str | None
    frequencies: str
    power_w: float | None

    def settings(self) -> Settings:
        """Raises ConfigError."""
        if (self.distance_km, self.tx, self.rx) != (None, None, None):
            return self._described()
        if path := path_if_present(self.config):
            return self._configured(load_settings(path))
        raise ConfigError("give the link: --tx and --rx, or --distance, or a --config")

    def _described(self) -> Settings:
        if self.config:
            raise ConfigError("--distance, --tx and --rx describe a link in place of --config")
        if (self.distance_km is None) != (self.tx is not None) or (self.tx is None) != (self.rx is None):
            raise ConfigError("give either --distance, or both --tx and --rx")
        if any(re.fullmatch(r"[-+]?\d+\.?\d*,?", end or "") for end in (self.tx, self.rx)):
            raise ConfigError("--tx and --rx each take latitude and longitude with no space, as 52.5,13.4")
        link = {
            "name": self.name or "link",
            "distance_km": self.distance_km,
            "tx": self.tx,
            "rx": self.rx,
            "radio": None if self.power_w is None else {"power_w": self.power_w},
            **_candidates(self.frequencies or ALL_OF_HF),
        }
        return validate(Settings, {"links": [link]}, _SOURCE)

    def _configured(self, settings: Settings) -> Settings:
        """`--link` picks one link. `--frequencies` and `--power` replace what the config gives."""
        links: tuple[LinkSettings, ...] = (link_named(settings, self.name),) if self.name else settings.links
        if self.frequencies or self.power_w is not None:
            candidates = _candidates(self.frequencies) if self.frequencies else {}
            tables: list[dict[str, Any]] = [
                link.model_dump(exclude_unset=True) | candidates for link in links
            ]
            for table in tables if self.power_w is not None else ():
                table["radio"] = table.get("radio", {}) | {"power_w": self.power_w}
            links = validate(Settings, {"links": tables}, _SOURCE, warn=lambda _: None).links
        return settings.model_copy(update={"links": links})
