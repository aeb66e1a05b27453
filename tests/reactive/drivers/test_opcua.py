"""What is particular to OPC UA: node ids, namespaces, quality, types and security."""

import asyncio
import contextlib
import dataclasses
import logging
import socket
import stat

import pytest
from asyncua import Client, Server, ua

from plant_sim.machine import Machine
from plant_sim.servers.opcua import serve
from reactive.clock import Clock
from reactive.drivers.opcua import OpcUaDriver, addresses
from reactive.drivers.opcua.certificates import load_or_make_identity
from reactive.drivers.plc import BadWiring, DeviceWiring
from reactive.drivers.settings import OpcUa, Plc
from reactive.tags import START, Command, Result, Tag, TagLayout, TagType

HOST, URI = "127.0.0.1", "urn:plantwright:tags"
LAYOUT = TagLayout(
    (Tag("depth", TagType.DINT, ""), Tag("holes", TagType.DINT, "", 3)),
    (Tag("panel", TagType.DINT, ""), Tag("stack", TagType.DINT, "", 2)),
)


class Drill(Machine):
    def perform(self, command):
        yield 0
        return Result.OK


def wired(layout=LAYOUT, **overrides):
    return {"drill": DeviceWiring(layout, overrides), "saw": DeviceWiring(LAYOUT)}


async def until(condition):
    async with asyncio.timeout(10):
        while not condition():
            await asyncio.sleep(0.002)


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


class Bench:
    def __init__(self):
        with socket.create_server((HOST, 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"opc.tcp://{HOST}:{self.port}"
        self.drivers = []

    def plc(self, settings=None):
        return Plc(url=self.url, timeout_s=1, opcua=settings or OpcUa())

    def serve(self, wiring=None, settings=None):
        wiring = wiring or wired()
        self.machines = {name: Drill(name, device.layout, Clock(), 60) for name, device in wiring.items()}
        self.drill = self.machines["drill"]
        return serve(self.plc(settings), wiring, self.machines, HOST, self.port)

    def driver(self, wiring=None, settings=None):
        self.drivers.append(OpcUaDriver(self.plc(settings), wiring or wired()))
        return self.drivers[-1]

    async def open(self, driver, device="drill"):
        heard = []
        channel = driver.open(device, LAYOUT, heard.append)
        await until(lambda: heard)
        return channel, heard

    async def start_drill(self, driver):
        channel, heard = await self.open(driver)
        frame = LAYOUT.frame(Command(START, {"depth": -(2**31), "holes": (1, -2, 3)}), 1, 0)
        channel.write({"heartbeat": 65535, "enable": 1, **frame})
        await until(lambda: heard[-1]["running"])
        assert heard[-1] == self.drill.status
        assert self.drill.controls == {"heartbeat": 65535, "enable": 1, **frame}


@pytest.fixture
async def bench():
    bench = Bench()
    yield bench
    for driver in bench.drivers:
        await driver.close()


@pytest.fixture
def secured(tmp_path, monkeypatch):
    monkeypatch.setenv("PLANTWRIGHT_PLC_PASSWORD", "pässword")
    return OpcUa(
        user="mill",
        security="Basic256Sha256",
        server_certificate=tmp_path / "plc.der",
        server_private_key=tmp_path / "plc.key",
        certificate=tmp_path / "pki" / "ours.pem",
        private_key=tmp_path / "pki" / "ours.key",
    )


def test_addresses_are_spelled_in_full():
    found = addresses(Plc(), wired(done='s="DB1"."a;b"', result="i=7", panel="ns=3;i=7", fault="nsu=urn:x;s=F"))
    assert found["saw"]["done"] == f"nsu={URI};s=saw.done"
    assert [found["drill"][tag] for tag in ("done", "result", "panel", "fault")] == [
        f'nsu={URI};s="DB1"."a;b"',
        f"nsu={URI};i=7",
        "ns=3;i=7",
        "nsu=urn:x;s=F",
    ]


@pytest.mark.parametrize("text", [40001, "Done", "s=", "i=x", "i=4294967296", "ns=70000;i=1", "g=1", "s=saw.done"])
def test_a_malformed_or_doubly_used_address_is_blamed_on_its_tag(text):
    with pytest.raises(BadWiring) as raised:
        addresses(Plc(), wired(done=text))
    assert (raised.value.device, raised.value.tag) == ("drill", "done")


async def test_overrides_of_every_form_carry_a_command(bench):
    guid = "g=09087e75-8e5e-499b-954f-f2a9603db28a"
    wiring = wired(sequence="ns=2;s=saw.done", holes="i=7", running="nsu=urn:x;s=On", done=guid, epoch="b=AAE=")
    async with bench.serve(wiring):
        assert await bench.driver(wiring).check() == []
        await bench.start_drill(bench.driver(wiring))


async def test_the_namespace_is_looked_up_at_every_connect(bench):
    async with bench.serve():
        channel, heard = await bench.open(bench.driver())
    await until(lambda: heard[-1] is None)
    channel.write({"enable": 1})
    async with bench.serve({**wired(), "saw": DeviceWiring(LAYOUT, {"done": "ns=2;s=drill.heartbeat"})}):
        async with Client(bench.url) as client:
            assert await client.get_namespace_index(URI) == 3
        await until(lambda: heard[-1])
        channel.write({"heartbeat": 9})
        await until(lambda: heard[-1]["heartbeat_echo"] == 9)
        assert bench.drill.controls["enable"] == 0


async def test_bad_quality_stops_one_device_until_it_is_mended(bench, caplog):
    async with bench.serve() as server:
        driver = bench.driver()
        (channel, drill), (_, saw) = await bench.open(driver), await bench.open(driver, "saw")
        server.set_quality("drill", "panel", False)
        await until(lambda: drill[-1] is None)
        channel.write({"heartbeat": 4})
        await until(lambda: bench.drill.status["heartbeat_echo"] == 4)
        server.set_quality("drill", "panel", True)
        await until(lambda: drill[-1])
        assert drill[-1] == bench.drill.status
        assert None not in saw
        assert warnings(caplog) == [f"drill.panel: nsu={URI};s=drill.panel has bad quality (BadSensorFailure)"]


@pytest.mark.parametrize("address", ["s=nowhere", "nsu=urn:nowhere;s=x", "s=drill.depth"])
async def test_a_missing_or_mistyped_tag_stops_only_its_device(bench, address):
    async with bench.serve():
        driver = bench.driver(wired(done=address, depth="s=elsewhere"))
        assert (await bench.open(driver))[1] == [None]
        assert (await bench.open(driver, "saw"))[1] == [bench.machines["saw"].status]


async def test_a_read_that_spans_two_cycles_is_not_passed_on(bench, monkeypatch):
    async with bench.serve() as server:
        _, heard = await bench.open(bench.driver())
        read, tears = server.read, [1]

        def read_with_an_old_panel(params):
            results = read(params)
            for index, item in enumerate(params.NodesToRead):
                if item.NodeId.Identifier == "drill.panel" and tears and tears.pop():
                    results[index] = ua.DataValue(ua.Variant(0, ua.VariantType.Int32))
            return results

        monkeypatch.setattr(server, "read", read_with_an_old_panel)
        bench.drill.status.update(done=1, panel=7)
        bench.drill.publish()
        await until(lambda: heard[-1]["done"])
        assert not tears
        assert [(status["done"], status["panel"]) for status in heard] == [(0, 0), (1, 7)]


async def test_only_open_devices_are_subscribed_and_the_last_write_goes_out(bench):
    async with bench.serve() as server:

        def subscribed():
            (subscription,) = server._server.subscription_service.subscriptions.values()
            return len(subscription.monitored_item_srv._monitored_items)

        driver = bench.driver()
        channel, _ = await bench.open(driver)
        assert subscribed() == len(LAYOUT.status)
        channel.close()
        await until(lambda: subscribed() == 0)
        channel, _ = await bench.open(driver)
        beats = []
        bench.drill.listeners.append(lambda: beats.append(bench.drill.controls["heartbeat"]))
        for beat in (1, 2, 3):
            channel.write({"heartbeat": beat})
        channel.close()
        await driver.close()
        assert beats == [1, 2, 3]


async def test_a_subscription_that_dies_on_a_live_connection_is_replaced(bench, caplog):
    async with bench.serve() as server:
        _, heard = await bench.open(bench.driver())
        service = server._server.subscription_service
        await service.delete_subscriptions(list(service.subscriptions))
        bench.drill.set_fault(3)
        await until(lambda: heard[-1] and heard[-1]["fault"] == 3)
        assert "fallen silent" in warnings(caplog)[0]


async def test_check_names_each_wrong_tag_and_writes_nothing(bench):
    depth, holes = LAYOUT.arguments
    theirs = TagLayout(
        (dataclasses.replace(depth, type=TagType.UINT), dataclasses.replace(holes, length=4)), LAYOUT.readings[:1]
    )
    ours = wired(enable="s=drill.fault", fault="nsu=urn:x;i=1", epoch="ns=2;s=drill.done")
    async with bench.serve(wired(theirs)):
        bench.drill.listeners.append(lambda: pytest.fail("check wrote a tag"))
        findings = await bench.driver(ours).check()
    assert [line.replace(f"nsu={URI};", "") for line in findings] == [
        "drill.enable: s=drill.fault is not writable",
        "drill.depth: s=drill.depth is UInt16, not Int32",
        "drill.holes: s=drill.holes is Int32[4], not Int32[3]",
        "drill.fault: nsu=urn:x;i=1 is missing: the PLC has no such namespace",
        "drill.done: s=drill.done is also the node of drill.epoch",
        "drill.stack: s=drill.stack is missing",
    ]
    assert await bench.driver().check() == [f"cannot connect to {bench.url}: connection refused"]


async def test_a_stock_server_with_small_limits_and_a_late_tag(bench):
    server = Server()
    await server.init()
    server.set_endpoint(bench.url)
    limit = server.get_node(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead)
    await limit.write_value(4, ua.VariantType.UInt32)
    index, sizes, read = await server.register_namespace(URI), [], server.iserver.attribute_service.read
    server.iserver.attribute_service.read = lambda params: sizes.append(len(params.NodesToRead)) or read(params)

    async def add(tag):
        kind = ua.VariantType.UInt16 if tag.type is TagType.UINT else ua.VariantType.Int32
        value = list(tag.zero) if tag.length else 0
        return await server.nodes.objects.add_variable(ua.NodeId(f"drill.{tag.name}", index), tag.name, value, kind)

    for tag in LAYOUT.status[:-1]:
        await add(tag)
    server.iserver.disabled_clock = True
    async with server:
        driver = bench.driver()
        _, heard = await bench.open(driver)
        stack = await add(LAYOUT.status[-1])
        await until(lambda: heard[-1])
        await stack.write_value([5, 6], ua.VariantType.Int32)
        await until(lambda: heard[-1]["stack"] == (5, 6))
        await driver.close()
    assert heard[0] is None
    assert max(sizes) == 4


async def test_the_server_can_be_browsed_and_is_as_strict_as_a_plc(bench):
    one = ua.Variant(1, ua.VariantType.UInt16)
    async with bench.serve(), Client(bench.url) as client:
        enable, done = [await client.nodes.objects.get_child(["1:drill", f"2:{tag}"]) for tag in ("enable", "done")]
        assert enable in await (await enable.get_parent()).get_children()
        with pytest.raises(ua.uaerrors.BadTypeMismatch):
            await enable.write_value(ua.DataValue(ua.Variant(1)))
        with pytest.raises(ua.uaerrors.BadWriteNotSupported):
            await enable.write_value(one)  # asyncua adds a timestamp
        with pytest.raises(ua.uaerrors.BadNotWritable):
            await done.write_value(ua.DataValue(one))
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await client.nodes.objects.add_folder(2, "mine")
        assert bench.drill.controls["enable"] == 0
        bench.drill.controls["enable"] = 1
        bench.drill.publish()
        assert await enable.read_value() == 1
        with pytest.raises(OSError):
            await contextlib.AsyncExitStack().enter_async_context(bench.serve())


async def test_a_secured_connection_with_certificates_made_on_first_use(bench, secured):
    async with bench.serve(settings=secured):
        await bench.start_drill(bench.driver(settings=secured))
    assert stat.S_IMODE(secured.private_key.stat().st_mode) == 0o600
    made = secured.certificate.read_bytes()
    bench.driver(settings=secured)
    assert secured.certificate.read_bytes() == made


async def test_a_wrong_password_is_logged_once(bench, secured, monkeypatch, caplog):
    async with bench.serve(settings=secured) as server:
        monkeypatch.setenv("PLANTWRIGHT_PLC_PASSWORD", "guess")
        driver = bench.driver(settings=secured)
        caplog.clear()
        _, heard = await bench.open(driver)
        tried = server._server.get_new_channel_id()
        await until(lambda: server._server._channel_id_counter > tried + 1)
        assert heard == [None]
        (line,) = warnings(caplog)
        assert "password" in line
        assert "guess" not in line


async def test_each_side_trusts_only_the_configured_certificate(bench, secured, tmp_path):
    other, key = tmp_path / "other.der", tmp_path / "other.key"
    load_or_make_identity(other, key, "other")
    async with bench.serve(settings=secured):
        for changes, cause in [
            ({"server_certificate": other}, "the PLC's certificate is not trusted"),
            ({"certificate": other, "private_key": key}, "BadUserAccessDenied"),
            ({"user": None}, "BadIdentityTokenRejected"),
        ]:
            (line,) = await bench.driver(settings=secured.model_copy(update=changes)).check()
            assert cause in line


async def test_neither_side_falls_back_to_no_security(bench, secured):
    anonymous = secured.model_copy(update={"user": None})
    async with bench.serve(settings=anonymous):
        assert await bench.driver(settings=anonymous).check() == []
        assert "does not offer security None" in (await bench.driver().check())[0]
    async with bench.serve():
        assert "does not offer security Basic256Sha256" in (await bench.driver(settings=secured).check())[0]


def test_settings_that_cannot_work_are_refused_at_once(secured, tmp_path):
    load_or_make_identity(secured.server_certificate, secured.server_private_key, "plc")
    for changes, message in [
        ({"security": "None"}, "never sent in clear"),
        ({"security": "None", "user": None}, "server_certificate has no effect"),
        ({"server_certificate": None, "private_key": None}, "needs server_certificate, private_key"),
        ({"password_env": "PLANTWRIGHT_UNSET"}, "environment variable PLANTWRIGHT_UNSET"),
        ({"server_certificate": tmp_path / "absent"}, "cannot read .*absent"),
        ({"server_certificate": secured.server_private_key}, "is not a certificate"),
        ({"private_key": secured.server_private_key}, "is not the key of"),
        ({"private_key": secured.certificate}, "is not a private key"),
    ]:
        with pytest.raises(ValueError, match=message):
            OpcUaDriver(Plc(url=f"opc.tcp://{HOST}", opcua=secured.model_copy(update=changes)), wired())
