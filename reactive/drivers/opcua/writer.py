"""Sends the writes on one connection, and dies with it, so that none is ever sent on the next."""

import asyncio
from typing import NamedTuple

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds

from reactive.drivers.opcua.channel import OpcUaChannel
from reactive.drivers.opcua.session import Session
from reactive.drivers.opcua.values import is_good


class _Write(NamedTuple):
    channel: OpcUaChannel
    values: dict[str, ua.Variant]


class Writer:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._waiting: list[_Write] = []
        self._has_work = asyncio.Event()
        self._is_finishing = False

    def add(self, channel: OpcUaChannel, values: dict[str, ua.Variant]) -> None:
        self._waiting.append(_Write(channel, values))
        self._has_work.set()

    def finish(self) -> None:
        """Makes `send` return once everything is out."""
        self._is_finishing = True
        self._has_work.set()

    async def send(self) -> None:
        """One request at a time, because a server may work on several at once and so swap them."""
        while self._waiting or not self._is_finishing:
            if self._waiting:
                await self._send(self._next_batch())
            else:
                self._has_work.clear()
                await self._has_work.wait()

    def _next_batch(self) -> list[_Write]:
        """All that waits, except that a second value for a tag, and what follows it on that device, stay behind."""
        batch, later = [], []
        taken: dict[str, set[str]] = {}
        held_back: set[str] = set()
        for write in self._waiting:
            device = write.channel.device
            tags = taken.setdefault(device, set())
            if device in held_back or not tags.isdisjoint(write.values):
                held_back.add(device)
                later.append(write)
            else:
                tags.update(write.values)
                batch.append(write)
        self._waiting = later
        return batch

    async def _send(self, batch: list[_Write]) -> None:
        items, senders = [], []
        for channel, values in batch:
            for tag, variant in values.items():
                node = channel.addresses[tag].resolve(self._session.namespaces)
                if node is None:
                    channel.note_write(tag, "the PLC has no such namespace")
                    continue
                bare = ua.DataValue(variant, StatusCode=None)  # PLCs refuse a status or a timestamp
                items.append(ua.WriteValue(NodeId=node, AttributeId=AttributeIds.Value, Value=bare))
                senders.append((channel, tag))
        for (channel, tag), status in zip(senders, await self._session.write(items), strict=True):
            channel.note_write(tag, None if is_good(status) else status.name)
