"""A client of rigctld's extended protocol. It sets nothing but the frequency."""

import asyncio
import contextlib
import math
import os
import re
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import NamedTuple, Self

TIMEOUT_S = 10.0
_MOST_LINES = 2000  # dump_caps takes some hundreds
_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:.%\w]+)\]|((?:[\w-]{1,63}\.)*[\w-]{1,63}\.?)):(\d{1,5})", re.ASCII)
_REPORT = re.compile(r"RPRT (-?\d{1,9})")
_NET_RIGCTL = 2
_POWERED_OFF = -20
_LACKING = (-1, -4, -9, -11)  # how Hamlib, or the radio, says that there is no such command
_CODES = {
    -1: "invalid parameter",
    -4: "not implemented for this radio",
    -5: "the radio does not answer; is it on?",
    -6: "the radio's port fails",
    -9: "the radio rejected it",
    -11: "not available on this radio",
    _POWERED_OFF: "the radio is switched off",
}


class RigctldLost(Exception):
    """The connection failed, or its answers are out of step. It must not be used again."""


class RigRefused(Exception):
    """rigctld answered a command with an error."""


class RigLacks(RigRefused):
    """Hamlib has no such command for this radio."""


class RigOff(RigRefused):
    """The radio is switched off."""


@dataclass(frozen=True)
class Model:
    """What Hamlib can ask of a radio. Where it cannot ask, it may still answer "off", and report success."""

    name: str
    tells_ptt: bool
    tells_split: bool
    tells_xit: bool
    is_relay: bool = False
    """This rigctld passes each command on to another, whose radio cannot be seen from here."""


class RigAddress(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError."""
        found = _ADDRESS.fullmatch(text.strip())
        if not found or not 0 < int(found[3]) < 2**16:
            raise ValueError("write it as HOST:PORT, such as 127.0.0.1:4532 or [::1]:4532")
        return cls(found[1] or found[2], int(found[3]))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _lost(error: OSError) -> RigctldLost:
    if isinstance(error, TimeoutError):
        return RigctldLost(f"no answer within {TIMEOUT_S:g} s")
    return RigctldLost(os.strerror(error.errno) if error.errno and error.errno > 0 else str(error))


def _refusal(name: str, code: int) -> RigRefused:
    kind = RigOff if code == _POWERED_OFF else RigLacks if code in _LACKING else RigRefused
    return kind(f"{name}: {_CODES.get(code, 'failed')} (RPRT {code})")


def _number(name: str, lines: list[str], label: str) -> int:
    """The whole number that follows the label, on a line of its own."""
    for line in lines:
        if found := re.fullmatch(rf"{label}\s*(-?\d{{1,18}})(?:\.\d*)?", line):
            return int(found[1])
    if not lines:  # Hamlib 4.5 skips the command, and reports success
        raise RigOff(f"{name}: an empty answer, as when the radio is switched off")
    raise RigRefused(f"{name}: the answer has no value")


class Rig:
    """Each call may raise RigctldLost or RigRefused."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._vfo = ""

    async def greet(self) -> None:
        """Under `rigctld --vfo`, each command to the radio must name a VFO."""
        async with self._sending("+\\chk_vfo"):
            answer = await self._line()  # alone of all answers, it has no RPRT line
        if not (found := re.fullmatch(r"(?:ChkVFO: |CHKVFO )?([01])", answer)):
            raise RigctldLost(f"chk_vfo was answered with {answer[:40]!r}; is this rigctld's port?")
        self._vfo = " currVFO" if found[1] == "1" else ""

    async def model(self) -> Model:
        # The state's second line is the model. Hamlib 4.6.2 crashes if a relay is asked for more.
        if (await self._exchange("dump_state"))[1:2] == [str(_NET_RIGCTL)]:
            return Model("NET rigctl", tells_ptt=False, tells_split=False, tells_xit=False, is_relay=True)
        lines = await self._exchange("dump_caps")
        facts = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
        return Model(
            name=f"{facts.get('Mfg name', '')} {facts.get('Model name', '')}".strip(),
            tells_ptt=facts.get("Can get PTT") == "Y",
            tells_split=facts.get("Can get Split VFO") == "Y",
            tells_xit=facts.get("Can get XIT") == "Y",
        )

    async def ptt_type(self) -> int | None:
        """Hamlib's number for how it keys the radio. Unlike dump_caps, this follows rigctld's --ptt-type."""
        for line in await self._exchange("dump_state"):
            if found := re.fullmatch(r"ptt_type=0x([0-9a-f]{1,8})", line):
                return int(found[1], 16)
        return None

    async def cache_s(self) -> float:
        """How long Hamlib repeats a reading, or a value that was set, without asking the radio."""
        milliseconds = _number("get_cache", await self._exchange("get_cache"), r"Timeout \(msecs\):")
        return math.inf if milliseconds < 0 else milliseconds / 1000

    async def ask_power(self) -> None:
        """Hamlib 4.6 takes a radio to be off until it is asked this."""
        await self._exchange("get_powerstat")

    async def is_transmitting(self) -> bool:
        return await self._read("get_ptt", "PTT:") != 0  # 2 and 3 are PTT by microphone and by data

    async def is_split(self) -> bool:
        return await self._read("get_split_vfo", "Split:") != 0

    async def xit_hz(self) -> int:
        """The offset, which most radios keep while XIT is off."""
        return await self._read("get_xit", "XIT:")

    async def is_xit_on(self) -> bool:
        return await self._read("get_func", "(?:Func Status:)?", " XIT") != 0

    async def frequency_hz(self) -> int:
        return await self._read("get_freq", "Frequency:")

    async def tune(self, frequency_hz: int) -> None:
        await self._exchange("set_freq", f"{self._vfo} {frequency_hz:d}")

    async def _read(self, name: str, label: str, arguments: str = "") -> int:
        return _number(name, await self._exchange(name, self._vfo + arguments), label)

    async def _exchange(self, name: str, arguments: str = "") -> list[str]:
        """The lines between the echo of the command and the report."""
        async with self._sending(f"+\\{name}{arguments}"):
            echo = await self._line()
            lines: list[str] = []
            while echo.startswith(f"{name}:") and len(lines) < _MOST_LINES:
                line = await self._line()
                if not (report := _REPORT.fullmatch(line)):
                    lines.append(line)
                elif code := int(report[1]):
                    raise _refusal(name, code)
                else:
                    return lines
        raise RigctldLost(f"{name} was answered with {echo[:40]!r}; is this rigctld's port?")

    @contextlib.asynccontextmanager
    async def _sending(self, command: str) -> AsyncIterator[None]:
        """Sends the command. The block reads the answer, within the time limit."""
        try:
            async with asyncio.timeout(TIMEOUT_S):
                self._writer.write(f"{command}\n".encode())
                yield
        except OSError as error:
            raise _lost(error) from None
        except ValueError:
            raise RigctldLost("an overlong line; is this rigctld's port?") from None

    async def _line(self) -> str:
        line = await self._reader.readline()
        if not line.endswith(b"\n"):
            raise RigctldLost("rigctld closed the connection")
        return line.decode("ascii", "replace").strip()


@contextlib.asynccontextmanager
async def connect_rig(address: RigAddress) -> AsyncIterator[Rig]:
    """Raises RigctldLost."""
    try:
        async with asyncio.timeout(TIMEOUT_S):
            reader, writer = await asyncio.open_connection(*address)
    except TimeoutError:
        raise RigctldLost(f"no connection within {TIMEOUT_S:g} s") from None
    except OSError as error:
        raise _lost(error) from None
    try:
        rig = Rig(reader, writer)
        await rig.greet()
        yield rig
    finally:
        writer.close()
