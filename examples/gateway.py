"""A driver for a gateway that takes and answers one line of JSON for each request."""

import asyncio
import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlsplit

from plantwright.extending import Settings
from plantwright.extending.drivers import Driver


class GatewaySettings(Settings):
    rack: int = 0


class Gateway(Driver):
    settings: GatewaySettings

    async def connect(self) -> None:
        where = urlsplit(self.url)
        self.reader, self.writer = await asyncio.open_connection(where.hostname, where.port, limit=2**20)

    async def read(self, addresses: Sequence[str]) -> Mapping[str, Any]:
        return await self.exchange(read=addresses)

    async def write(self, values: Mapping[str, Any]) -> None:
        await self.exchange(write=values)

    async def disconnect(self) -> None:
        self.writer.close()

    async def exchange(self, **request: object) -> dict[str, Any]:
        self.writer.write(json.dumps({"rack": self.settings.rack, **request}).encode() + b"\n")
        return dict(json.loads(await self.reader.readuntil()))
