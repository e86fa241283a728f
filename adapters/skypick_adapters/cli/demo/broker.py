"""A throwaway broker on loopback for the demo: mosquitto if it is installed, else iotcore."""

import contextlib
import ctypes
import getpass
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from skypick import limits

HOST = "127.0.0.1"
_START_S = 20
_PR_SET_PDEATHSIG = 1


class NoBrokerError(Exception):
    """No broker could be started. The message says why."""


def _free_port(wanted: int) -> int:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, wanted))
        except OSError as error:
            raise NoBrokerError(
                f"cannot listen on port {wanted}; change --mqtt-port: {error.strerror}"
            ) from None
        return int(probe.getsockname()[1])


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _end_with_parent() -> None:
    """Runs in the child, so that even a demo that is killed leaves no broker behind."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextlib.contextmanager
def _mosquitto(program: str, port: int, folder: Path) -> Iterator[None]:
    config, log = folder / "mosquitto.conf", folder / "mosquitto.log"
    lines = [f"listener {port} {HOST}", "allow_anonymous true", "set_tcp_nodelay true"]
    with contextlib.suppress(KeyError, OSError):  # changing user would undo _end_with_parent
        lines.append(f"user {getpass.getuser()}")
    config.write_text("\n".join(lines) + "\n")
    with log.open("wb") as output:
        # In a session of its own, Ctrl-C does not reach it before the daemon has said goodbye.
        process = subprocess.Popen(
            [program, "-c", config],
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )
    try:
        deadline_s = time.monotonic() + _START_S
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline_s:
                raise NoBrokerError(f"mosquitto did not start: {log.read_text(errors='replace').strip()}")
            time.sleep(0.02)
        yield
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def _iotcore(port: int) -> Iterator[None]:
    try:
        import iotcore
    except ImportError:
        raise NoBrokerError("no broker for this platform came with skypick; install mosquitto") from None
    try:
        broker = iotcore.Broker(port=port, listen=HOST, max_payload_size=limits.MESSAGE_BYTES).start(_START_S)
    except (OSError, RuntimeError) as error:
        raise NoBrokerError(f"the iotcore broker did not start: {error}") from None
    try:
        yield
    finally:
        broker.stop()


@contextlib.contextmanager
def local_broker(wanted_port: int, folder: Path) -> Iterator[tuple[str, int]]:
    """Gives the broker's name and its port; port 0 asks for a free one. Raises NoBrokerError."""
    port, mosquitto = _free_port(wanted_port), shutil.which("mosquitto")
    with _mosquitto(mosquitto, port, folder) if mosquitto else _iotcore(port):
        yield "mosquitto" if mosquitto else "iotcore", port
