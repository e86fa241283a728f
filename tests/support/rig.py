"""Hamlib's real rigctld, its dummy rig, and a tap that shows what a client says to it."""

import contextlib
import socket
import socketserver
import threading

from tests.support.needs import program
from tests.support.processes import Process, free_port, wait_for

AT_START_HZ = 145_000_000


class Rigctld(Process):
    def __init__(self, folder, *options, env=None):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        command = [program("rigctld"), *options, "-T", "127.0.0.1", "-t", self.port]
        super().__init__(command, folder / f"rigctld-{self.port}.log", env)
        self._line = None

    def start(self):
        super().start()
        wait_for(lambda: self._connect() or not self.running, "rigctld")
        assert self.running, self.log
        return self

    def _connect(self):
        """No probe goes first: rigctld can hang up on a client that comes just as another leaves."""
        with (
            contextlib.suppress(ConnectionError),
            socket.create_connection(("127.0.0.1", self.port), 60) as line,
        ):
            self._line = line.makefile("rw")
            return True
        return False

    def kill(self):
        super().kill()
        if self._line:
            self._line.close()

    def ask(self, command):
        """In the plain protocol, which skypick does not use."""
        print(command, file=self._line, flush=True)
        return self._line.readline().strip()

    def set(self, command):
        answer = self.ask(command)
        assert answer == "RPRT 0", f"{answer!r} to {command}; {self.log}"

    @property
    def frequency_hz(self):
        return int(self.ask("f"))

    def wait_for_frequency(self, frequency_hz):
        wait_for(lambda: self.frequency_hz == frequency_hz, lambda: f"{frequency_hz}: {self.frequency_hz} Hz")


class DummyRig(Rigctld):
    """Without `ptt` it answers that PTT is not available, as for a receiver."""

    def __init__(self, folder, ptt=True, options=()):
        super().__init__(folder, "-m", 1, *["-P", "RIG"] * ptt, *options)


class _Relay(socketserver.StreamRequestHandler):
    def handle(self):
        tap = self.server
        with (
            contextlib.suppress(OSError),
            socket.create_connection(("127.0.0.1", tap.rig_port), 60) as connection,
            connection.makefile("rb") as rig,
        ):
            for line in self.rfile:
                tap.commands.append(command := line.decode().strip())
                connection.sendall(f"{tap.on_command(command)}\n".encode())
                answer = ""
                while "RPRT" not in answer and not (answer and "chk_vfo" in command):
                    if not (more := rig.readline()):
                        return
                    answer += more.decode()
                self.wfile.write(tap.on_answer(answer).encode())


class Tap(socketserver.ThreadingTCPServer):
    """Relays the extended protocol. `on_command` and `on_answer` can play a faulty radio."""

    daemon_threads = True

    def __init__(self, rig):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.rig_port, self.port, self.commands = rig.port, self.server_address[1], []
        self.on_command = self.on_answer = lambda text: text
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    @property
    def tunings(self):
        return [int(command.split()[-1]) for command in list(self.commands) if "set_freq" in command]

    def count(self, name):
        return sum(name in command for command in list(self.commands))

    def wait_for_checks(self, count=4):
        """Until the client has read the frequency that many more times."""
        goal = self.count("get_freq") + count
        wait_for(lambda: self.count("get_freq") >= goal, "the client to look at the radio")

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
