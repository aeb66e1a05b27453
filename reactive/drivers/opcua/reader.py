"""Keeps the opened devices subscribed on one connection, and reads those that have changed."""

import asyncio
import itertools
import math
import time
from collections.abc import Collection, Iterator, Sequence

from asyncua import ua

from reactive.drivers.opcua.channel import OpcUaChannel
from reactive.drivers.opcua.session import Session, attribute
from reactive.drivers.opcua.snapshot import Snapshot
from reactive.drivers.opcua.trouble import Trouble
from reactive.drivers.opcua.values import Reading, Unusable, decode, is_good
from reactive.drivers.settings import Plc


class _Item:
    """One status tag in the subscription."""

    def __init__(self, channel: OpcUaChannel, snapshot: Snapshot, index: int, handle: int, session: Session) -> None:
        self.snapshot, self.index, self.handle = snapshot, index, handle
        self.tag = channel.layout.status[index]
        node = channel.addresses[self.tag.name].resolve(session.namespaces)
        self.target = None if node is None else attribute(node)
        self.monitored_id: int | None = None
        self.refusal = Unusable("is missing: the PLC has no such namespace")

    def reading(self, results: Iterator[ua.DataValue]) -> Reading:
        if self.target is None:
            return self.refusal
        reading = decode(self.tag, next(results))
        # Without notifications, even a good value would go stale unnoticed.
        return self.refusal if self.monitored_id is None and not isinstance(reading, Unusable) else reading


class _Watch:
    """One opened device."""

    def __init__(self, channel: OpcUaChannel, handles: Iterator[int], session: Session) -> None:
        size = len(channel.layout.status)
        self.channel, self.snapshot = channel, Snapshot(size)
        self.items = [_Item(channel, self.snapshot, index, next(handles), session) for index in range(size)]
        self.targets = [item.target for item in self.items if item.target]
        self.is_usable = False


class Reader:
    def __init__(self, plc: Plc, session: Session, channels: Collection[OpcUaChannel]) -> None:
        """`channels` is the driver's own collection; call `channels_changed` when it does."""
        self._plc, self._session, self._channels = plc, session, channels
        self._watches: dict[OpcUaChannel, _Watch] = {}
        self._items: dict[int, _Item] = {}
        self._handles = itertools.count(1)
        self._subscription = ua.CreateSubscriptionResult()
        self._published_at = time.monotonic()
        self._ended_by: str | None = None
        self._reading_due, self._subscribing_due = asyncio.Event(), asyncio.Event()
        self._subscribing_due.set()

    def channels_changed(self) -> None:
        self._subscribing_due.set()

    async def subscribe(self) -> None:
        plc = self._plc
        keep_alive = math.ceil(plc.timeout_s / 2 / plc.poll_s)
        wanted = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=plc.poll_s * 1000,
            RequestedLifetimeCount=max(3 * keep_alive, math.ceil(self._session.lifetime_s / plc.poll_s)),
            RequestedMaxKeepAliveCount=keep_alive,
            PublishingEnabled=True,
        )
        self._subscription = await self._session.services.create_subscription(wanted, self._published)
        self._published_at = time.monotonic()

    async def follow_channels(self) -> None:
        while True:
            await self._subscribing_due.wait()
            self._subscribing_due.clear()
            for channel in [channel for channel in self._watches if channel not in self._channels]:
                await self._unmonitor(self._watches.pop(channel).items)
            opened = [
                _Watch(each, self._handles, self._session) for each in self._channels if each not in self._watches
            ]
            wanting = [*opened, *(watch for watch in self._watches.values() if not watch.is_usable)]
            await self._monitor([item for watch in wanting for item in watch.items if item.monitored_id is None])
            for watch in wanting:
                self._watches[watch.channel] = watch
                watch.snapshot.is_due = True
            self._reading_due.set()

    async def read_changes(self) -> None:
        while True:
            due = [(watch, watch.snapshot.begin_read()) for watch in self._watches.values() if watch.snapshot.is_due]
            if not due:
                self._reading_due.clear()
                await self._reading_due.wait()
                continue
            results = iter(await self._session.read([each for watch, passes in due for each in watch.targets * passes]))
            for watch, passes in due:
                looks = [[item.reading(results) for item in watch.items] for _ in range(passes)]
                if (readings := watch.snapshot.end_read(looks)) is not None:
                    watch.is_usable = not any(isinstance(reading, Unusable) for reading in readings)
                    watch.channel.show(readings)

    async def watch_health(self) -> None:
        """Raises when the link freezes or the subscription dies, neither of which closes the socket."""
        granted = self._subscription
        keep_alive_s = granted.RevisedPublishingInterval * granted.RevisedMaxKeepAliveCount / 1000
        while True:
            await asyncio.sleep(self._plc.timeout_s / 4)
            await self._session.probe()
            if self._ended_by:
                raise Trouble(f"the PLC ended the subscription ({self._ended_by})")
            if keep_alive_s and time.monotonic() - self._published_at > keep_alive_s + self._plc.timeout_s:
                raise Trouble("the subscription has fallen silent")
            if not all(watch.is_usable for watch in self._watches.values()):
                self._subscribing_due.set()  # no notification tells of a tag that was missing and is back

    def _published(self, result: ua.PublishResult) -> None:
        self._published_at = time.monotonic()
        for notification in result.NotificationMessage.NotificationData or ():
            if isinstance(notification, ua.StatusChangeNotification):
                self._ended_by = notification.Status.name
            elif isinstance(notification, ua.DataChangeNotification):
                for change in notification.MonitoredItems or ():
                    if item := self._items.get(change.ClientHandle):
                        item.snapshot.notify(item.index, decode(item.tag, change.Value))
                self._reading_due.set()

    async def _monitor(self, items: Sequence[_Item]) -> None:
        requests = []
        for item in items:
            if item.target:
                self._items[item.handle] = item
                sampling = ua.MonitoringParameters(
                    ClientHandle=item.handle, SamplingInterval=self._plc.poll_s * 1000, QueueSize=1, DiscardOldest=True
                )
                requests.append(ua.MonitoredItemCreateRequest(item.target, ua.MonitoringMode.Reporting, sampling))
        for part in self._session.parts(requests):
            results = await self._session.services.create_monitored_items(
                ua.CreateMonitoredItemsParameters(
                    self._subscription.SubscriptionId, ua.TimestampsToReturn.Neither, part
                )
            )
            for request, result in zip(part, results, strict=True):
                item = self._items[request.RequestedParameters.ClientHandle]
                if is_good(result.StatusCode):
                    item.monitored_id = result.MonitoredItemId
                else:
                    item.refusal = Unusable(f"cannot be subscribed to ({result.StatusCode.name})")

    async def _unmonitor(self, items: Sequence[_Item]) -> None:
        for item in items:
            self._items.pop(item.handle, None)
        for part in self._session.parts([item.monitored_id for item in items if item.monitored_id is not None]):
            await self._session.services.delete_monitored_items(
                ua.DeleteMonitoredItemsParameters(self._subscription.SubscriptionId, part)
            )
