"""Three gaps in aiomqtt 2.x that no public call closes. Nothing else may use its private parts.

They are why its version is capped. tests/mqtt/test_client.py fails when they change.
"""

from typing import Any

import aiomqtt


class HungUpAtLogin(aiomqtt.MqttError):
    """The broker closed the connection without answering the login."""


class Client(aiomqtt.Client):
    def _on_disconnect(self, *arguments: Any, **named: Any) -> None:
        """aiomqtt goes on waiting for the login's answer after the broker has hung up."""
        if not self._connected.done():
            self._connected.set_exception(HungUpAtLogin())
        super()._on_disconnect(*arguments, **named)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """aiomqtt watches the descriptor a moment later, when it may be closed, or another file's."""

        def write() -> None:
            try:
                client.loop_write()
            except Exception as error:
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)

        def watch() -> None:
            if client.socket() is sock:
                self._loop.add_writer(sock.fileno(), write)

        self._loop.call_soon_threadsafe(watch)  # paho also calls from the thread that connects

    def drop(self) -> None:
        """Close without a goodbye. aiomqtt cannot, and leaves its socket and a task behind if given up."""
        paho = self._client
        paho.on_socket_open = lambda _client, _data, late_socket: late_socket.close()
        paho.on_socket_register_write = None
        self._loop.call_soon(paho._sock_close)  # after the callbacks that are already due for this socket
        for future in (self._connected, self._disconnected):
            if future.done() and not future.cancelled():
                future.exception()
