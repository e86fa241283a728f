"""Where skypick keeps its own files, and how it writes them."""

import contextlib
import os
from pathlib import Path
from urllib.parse import quote

import platformdirs

from skypick.settings import ClientSettings


def cache_dir() -> Path:
    """systemd's `CacheDirectory=` if there is one, else the platform's folder."""
    return Path(os.environ.get("CACHE_DIRECTORY") or platformdirs.user_cache_path("skypick"))


def state_dir(settings: ClientSettings) -> Path:
    folder = quote(settings.mqtt.daemon_id, safe="")[:200]
    return settings.state.dir or platformdirs.user_state_path("skypick") / folder


def write_atomically(path: Path, data: bytes, suffix: str = ".tmp") -> None:
    """After a crash or a power cut the file is whole: the old one or the new. Raises OSError.

    Processes that may write one file at once must each give a `suffix` of their own.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}{suffix}")
    try:
        with unfinished.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            unfinished.unlink()
        raise
    with contextlib.suppress(OSError):  # not every file system can flush a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
