"""A real mosquitto, and a client that shares no code with skypick."""

import getpass
import json
import socket
import threading
from pathlib import Path

import paho.mqtt.client as paho

from tests.support.needs import missing, program
from tests.support.processes import Process, free_port, listens, wait_for


class Broker(Process):
    """`extra` is more lines of mosquitto.conf, for the listener on `port`."""

    def __init__(self, folder, extra="allow_anonymous true"):
        self.port = free_port()
        config = folder / f"mosquitto-{self.port}.conf"
        lines = [
            f"user {getpass.getuser()}",
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            extra,
        ]
        config.write_text("\n".join(lines) + "\n")
        super().__init__([program("mosquitto"), "-c", config], config.with_suffix(".log"))

    def start(self):
        super().start()
        wait_for(lambda: listens(self.port) or not self.running, "mosquitto")
        assert self.running, self.log
        return self


def dynamic_security(folder, subscriptions):
    """Lines of mosquitto.conf under which anyone may publish, but only these subscriptions are granted."""
    plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"), None)
    if plugin is None:
        missing("mosquitto's dynamic security plugin")
    acls = [{"acltype": "subscribePattern", "topic": each, "allow": True} for each in subscriptions]
    acls.append({"acltype": "publishClientSend", "topic": "$CONTROL/#", "allow": True})
    rules = {
        "defaultACLAccess": {"publishClientSend": True, "publishClientReceive": True, "unsubscribe": True},
        "anonymousGroup": "anyone",
        "groups": [{"groupname": "anyone", "roles": [{"rolename": "reader"}]}],
        "roles": [{"rolename": "reader", "acls": acls}],
    }
    (folder / "security.json").write_text(json.dumps(rules))
    return f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {folder / 'security.json'}"


def grant_all_subscriptions(client):
    """Under `dynamic_security`."""
    command = {"command": "setDefaultACLAccess", "acls": [{"acltype": "subscribe", "allow": True}]}
    client.publish("$CONTROL/dynamic-security/v1", {"commands": [command]})


class Client:
    """Records all that it hears, and connects again by itself when the broker comes back."""

    def __init__(self, port, *filters, login=None, tls=None):
        self.messages = []
        self._subscribed = threading.Event()
        self.paho = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.paho.reconnect_delay_set(1, 1)
        if login:
            self.paho.username_pw_set(*login)
        if tls:
            self.paho.tls_set_context(tls)
        self.paho.on_socket_open = lambda c, u, s: s.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.paho.on_connect = lambda *_: self.paho.subscribe([(each, 1) for each in filters or ["nothing"]])
        self.paho.on_subscribe = lambda *_: self._subscribed.set()
        self.paho.on_message = lambda c, u, message: self.messages.append(message)
        self.paho.connect("127.0.0.1", port)
        self.paho.loop_start()
        assert self._subscribed.wait(60), "the broker did not take the subscription"

    def publish(self, topic, payload, retain=False):
        """A dict or a list goes as JSON."""
        payload = json.dumps(payload) if isinstance(payload, dict | list) else payload
        wait_for(self.paho.is_connected, "the broker")
        self.paho.publish(topic, payload, qos=1, retain=retain).wait_for_publish(60)

    def payloads(self, topic):
        return [message.payload for message in list(self.messages) if message.topic == topic]

    def latest(self, topic):
        return next(reversed(self.payloads(topic)), None)

    def wait_for_payload(self, topic, payload):
        wait_for(lambda: self.latest(topic) == payload, lambda: f"{payload} on {topic}: {self.latest(topic)}")

    def wait_for_json(self, topic, **fields):
        """The topic's latest message, once it has these values."""

        def matching():
            message = json.loads(self.latest(topic) or "null")
            return message if message and fields.items() <= message.items() else None

        return wait_for(matching, lambda: f"{fields} on {topic}: {self.latest(topic)}")

    def close(self):
        self.paho.disconnect()
        self.paho.loop_stop()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def retained(port, topic_filter="#", **options):
    """What a newcomer is told. The broker sends that before the marker that follows it."""
    with Client(port, topic_filter, "marker", **options) as client:
        client.publish("marker", "end")
        client.wait_for_payload("marker", b"end")
        return {message.topic: message.payload for message in client.messages if message.retain}
