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


class Icom(SimulatedRadio):
    """Icom's CI-V frames, on a bus that echoes them. It has no way to tell PTT, split or XIT."""

    terminator = b"\xfd"

    def answer(self, command):
        radio, computer, *request = command.lstrip(b"\xfe")
        match request:
            case [0x03]:
                reply = b"\x03" + bytes.fromhex(f"{self.dial_hz:010d}")[::-1]
            case [0x04]:
                reply = b"\x04\x01\x01"
            case [0x05, *digits]:
                self.dial_hz, reply = int(bytes(digits[::-1]).hex()), b"\xfb"
            case [0x07, _]:
                reply = b"\xfb"
            case _:
                reply = b"\xfa"
        return command + b"\xfd\xfe\xfe" + bytes([computer, radio]) + reply + b"\xfd"
