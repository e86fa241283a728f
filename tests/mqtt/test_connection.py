"""What `send`, `status` and `follow` are told when a real mosquitto refuses them something."""

import asyncio

import aiomqtt
import pytest

from skypick.settings import MqttSettings
from skypick_adapters.mqtt import BrokerError, connect, stay_connected
from tests.support.broker import Broker, dynamic_security


def fault(folder, config, request):
    async def run():
        async with connect(MqttSettings(port=broker.port)) as connection:
            await request(connection)

    with Broker(folder, config) as broker, pytest.raises(BrokerError) as raised:
        asyncio.run(run())
    return str(raised.value)


@pytest.mark.parametrize(
    ("limit", "size_bytes", "retain", "suspect"),
    [
        ("retain_available false", 10, True, "retain_available"),
        ("max_packet_size 1000", 2000, False, "max_packet_size"),
        ("max_packet_size 1000", 4_000_000, False, "max_packet_size"),
    ],
)
def test_a_message_that_the_broker_hangs_up_on_is_named(tmp_path, limit, size_bytes, retain, suspect):
    async def publish(connection):
        await connection.publish("t", bytes(size_bytes - 1), retain=retain)

    cause = fault(tmp_path, f"allow_anonymous true\n{limit}", publish)
    assert f"a message of {size_bytes} bytes" in cause
    assert suspect in cause
    assert ("retain_available" in cause) == retain


def test_the_refused_one_of_several_subscriptions_is_named(tmp_path):
    cause = fault(
        tmp_path, dynamic_security(tmp_path, ["a"]), lambda connection: connection.subscribe("a", "b")
    )
    assert "refused the subscription to b;" in cause


def test_a_client_that_is_cancelled_just_as_its_connection_fails_does_not_connect_again(broker):
    """The connection for reports ends so when a broker dies, and the daemon waits for that to reconnect."""

    async def run():
        sessions = asyncio.Queue()

        async def session(_):
            sessions.put_nowait(None)
            try:
                await asyncio.Event().wait()
            finally:
                raise aiomqtt.MqttError("lost")

        task = asyncio.create_task(stay_connected(MqttSettings(port=broker.port), session))
        await sessions.get()
        task.cancel()
        await asyncio.wait([task, asyncio.create_task(sessions.get())], return_when=asyncio.FIRST_COMPLETED)
        assert task.cancelled()

    asyncio.run(run())
