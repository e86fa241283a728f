"""A TCP relay on loopback that can play a dead network path, or a broker with no room."""

import contextlib
import math
import socket
import threading

from tests.support.processes import free_port


class Proxy:
    """It hangs up on all but the first `room` connections."""

    def __init__(self, target_port, room=math.inf):
        self.room = room
        self.port, self._target_port = free_port(), target_port
        self._server = socket.create_server(("127.0.0.1", self.port))
        self._sockets, self._silent = [], set()
        threading.Thread(target=self._accept, daemon=True).start()

    def go_silent(self):
        """The connections that exist now carry nothing more, not even their end. New ones work."""
        self._silent.update(self._sockets)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                caller = self._server.accept()[0]
                if len(self._sockets) >= 2 * self.room:
                    caller.close()
                    continue
                pair = caller, socket.create_connection(("127.0.0.1", self._target_port))
                self._sockets += pair
                for ends in (pair, pair[::-1]):
                    threading.Thread(target=self._relay, args=ends, daemon=True).start()

    def _relay(self, source, sink):
        with contextlib.suppress(OSError):
            while (data := source.recv(65536)) and source not in self._silent:
                sink.sendall(data)
            if source not in self._silent:
                sink.shutdown(socket.SHUT_WR)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for each in (self._server, *self._sockets):
            with contextlib.suppress(OSError), each:
                each.shutdown(socket.SHUT_RDWR)
