"""The config file: found, read, checked, and its mistakes put in plain words."""

from skypick_adapters.config.loading import (
    DEFAULT_PATH,
    link_named,
    load_client_settings,
    load_settings,
    path_if_present,
    print_warning,
    read_options,
    validate,
)
from skypick_adapters.config.problems import ConfigError

__all__ = [
    "DEFAULT_PATH",
    "ConfigError",
    "link_named",
    "load_client_settings",
    "load_settings",
    "path_if_present",
    "print_warning",
    "read_options",
    "validate",
]
