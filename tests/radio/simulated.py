"""Simulated radios on a pseudo-terminal, for the real rigctld to drive with its real backends.

A test works the front panel by setting attributes. Hamlib learns of that only if it asks the radio.
"""

import os
import select
import threading
import tty

AT_START_HZ = 14_000_000


class SimulatedRadio:
    terminator = b""

    def __init__(self):
        self.dial_hz = AT_START_HZ
        self.transmitting = self.split = self.xit = self.locked = False
        self.powered, self.xit_hz = True, 0
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.device = os.ttyname(self._theirs)
        self._running = True
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def answer(self, command):
        raise NotImplementedError

    def _serve(self):
        pending = b""
        while self._running:
            if select.select([self._ours], [], [], 0.05)[0]:
                *commands, pending = (pending + os.read(self._ours, 1024)).split(self.terminator)
                for command in commands:
                    os.write(self._ours, self.answer(command))

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._running = False
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)


class Kenwood(SimulatedRadio):
    """Kenwood's text commands. `identity` is the answer to ID."""

    terminator = b";"

    def __init__(self, identity):
        super().__init__()
        self.identity = identity

    def answer(self, command):
        name, value = command[:2].decode("latin-1"), command[2:].decode("latin-1")
        if not self.powered:
            return b"PS0;" if name == "PS" else b""
        if name == "FA" and value and not self.locked:
            self.dial_hz = int(value)
        readings = {
            "ID": self.identity,
            "PS": "1",
            "AI": "0",
            "FV": "1.04",
            "MD": "2",
            "DA": "0",
            "FA": f"{self.dial_hz:011d}",
            "FB": f"{AT_START_HZ:011d}",
            "FR": "0",
            "CB": "0",
            "FT": f"{self.split:d}",
            "TB": f"{self.split:d}",
            "XT": f"{self.xit:d}",
            "IF": f"{self.dial_hz:011d}     {self.xit_hz:+05d}0{self.xit:d}000"
            f"{self.transmitting:d}200{self.split:d}0000",
        }
        if name not in readings:
            return b"?;"
        return b"" if value else f"{name}{readings[name]};".encode()


class Yaesu(SimulatedRadio):
    """The text commands of an FT-991."""

    terminator = b";"

    def answer(self, command):
        name, value = command[:2].decode("latin-1"), command[2:].decode("latin-1")
        if name == "FA" and value:
            self.dial_hz = int(value)
        readings = {
            "ID": "0570",
            "PS": "1",
            "AI": "0",
            "FA": f"{self.dial_hz:09d}",
            "FB": f"{AT_START_HZ:09d}",
            "FT": f"{self.split:d}",
            "XT": f"{self.xit:d}",
            "TX": "2" if self.transmitting else "0",  # 2: keyed at the radio, not by a command
            "IF": f"001{self.dial_hz:09d}{self.xit_hz:+05d}0{self.xit:d}200000",
            "OI": f"001{AT_START_HZ:09d}+000000200000",
        }
        if asked := {"MD0": "2", "MD1": "2", "SH0": "00", "NA0": "0", "EX032": "0"}.get(name + value):
            return f"{name}{value}{asked};".encode()
        return b"" if value else f"{name}{readings[name]};".encode() if name in readings else b"?;"


def _decimal(number, digits):
    """As Icom writes numbers: two digits a byte, the lowest first."""
    return bytes.fromhex(f"{number:0{digits}d}")[::-1]


class Icom(SimulatedRadio):
    """Icom's CI-V frames, on a bus that echoes them. Hamlib asks the older models for only some of these."""

    terminator = b"\xfd"

    def answer(self, command):
        radio, computer, *request = command.lstrip(b"\xfe")
        readings = {
            (0x03,): _decimal(self.dial_hz, 10),
            (0x04,): [1, 1],
            (0x0F,): [self.split],
            (0x1C, 0): [self.transmitting],
            (0x21, 0): [*_decimal(abs(self.xit_hz), 4), self.xit_hz < 0],
            (0x21, 2): [self.xit],
            (0x25, 0): _decimal(self.dial_hz, 10),
            (0x25, 1): _decimal(AT_START_HZ, 10),
        }
        match request:
            case _ if tuple(request) in readings:
                reply = bytes([*request, *readings[tuple(request)]])
            case [0x05, *digits] | [0x25, 0, *digits]:
                self.dial_hz, reply = int(bytes(digits[::-1]).hex()), b"\xfb"
            case [0x07, _]:
                reply = b"\xfb"
            case _:
                reply = b"\xfa"
        return command + b"\xfd\xfe\xfe" + bytes([computer, radio]) + reply + b"\xfd"
