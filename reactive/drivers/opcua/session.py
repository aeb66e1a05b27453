"""One connection to a PLC. It is never repaired: the next one starts from a new client."""

import asyncio
import contextlib
import socket
import struct
from collections.abc import AsyncIterator, Iterator, Sequence
from typing import Any, TypeVar

from asyncua import ua
from asyncua.client.client import Client
from asyncua.client.ua_client import UaClientState
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.uaerrors._base import UaError

from reactive.drivers.opcua.certificates import der
from reactive.drivers.opcua.security import Credentials
from reactive.drivers.opcua.trouble import Trouble
from reactive.drivers.opcua.values import is_good
from reactive.drivers.settings import Plc, endpoint

T = TypeVar("T")

_MOST_PER_REQUEST = 500
_LIMITS = (
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall,
)
_HEALTH = (ObjectIds.Server_ServerStatus_State, ObjectIds.Server_NamespaceArray)


def attribute(node: ua.NodeId, which: AttributeIds = AttributeIds.Value) -> ua.ReadValueId:
    return ua.ReadValueId(NodeId=node, AttributeId=ua.IntegerId(which))


class Session:
    """Goes through asyncua's steps one by one, since its `connect` also starts tasks that reconnect and resubscribe."""

    def __init__(self, plc: Plc, credentials: Credentials | None) -> None:
        self.namespaces: list[str] = []
        self.lifetime_s = max(10.0, 5 * plc.timeout_s)  # short: a PLC has few sessions, and a lost one holds its place
        self._url, self._timeout_s, self._credentials = str(plc.url), plc.timeout_s, credentials
        self._per_request = _MOST_PER_REQUEST
        self._client = Client(self._url, timeout=plc.timeout_s)
        self._client.name = self._client.description = "Plantwright"
        self._client.application_uri = self._client.product_uri = "urn:plantwright"
        self._client.session_timeout = round(self.lifetime_s * 1000)
        self.services = self._client.uaclient

    @contextlib.asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        try:
            await self._connect()
            yield
        except (OSError, asyncio.CancelledError):
            self._reset_socket()
            raise
        finally:
            await self._client.disconnect()

    async def read(self, items: Sequence[ua.ReadValueId]) -> list[ua.DataValue]:
        results: list[ua.DataValue] = []
        for part in self.parts(items):
            request = ua.ReadParameters(MaxAge=0, TimestampsToReturn=ua.TimestampsToReturn.Neither, NodesToRead=part)
            results += await self.services.read(request)
        return results

    async def write(self, items: Sequence[ua.WriteValue]) -> list[ua.StatusCode]:
        results: list[ua.StatusCode] = []
        for part in self.parts(items):
            results += await self.services.write(ua.WriteParameters(NodesToWrite=part))
        return results

    def parts(self, items: Sequence[T]) -> Iterator[list[T]]:
        """As many at a time as the PLC takes in one request."""
        for start in range(0, len(items), self._per_request):
            yield list(items[start : start + self._per_request])

    async def probe(self) -> None:
        """Raises unless the PLC answers, runs, and still numbers its namespaces as it did."""
        if await self._running_namespaces() != self.namespaces:
            raise Trouble("the PLC's namespaces have changed")

    async def keep_open(self) -> None:
        """Renews the channel's keys when they are due, and raises as soon as the socket closes."""
        async with self.services.subscribe_state() as states:
            while self.services.state is UaClientState.CONNECTED:
                try:
                    async with asyncio.timeout(0.75 * self._client.secure_channel_timeout / 1000):
                        await states.next_change()
                except TimeoutError:
                    await self._client.open_secure_channel(renew=True)
                    self.services.revolve_security_token()
        raise ConnectionError("the connection was closed")

    async def _connect(self) -> None:
        client, credentials, (_, host, port) = self._client, self._credentials, endpoint(self._url)
        if credentials:
            identity, mode = credentials.identity, ua.MessageSecurityMode.SignAndEncrypt
            client.application_uri = identity.uri or client.application_uri
            policy: Any = SecurityPolicyBasic256Sha256  # asyncua leaves it untyped
            client.security_policy = policy(credentials.server_certificate, *identity, mode)
            self.services.set_security(client.security_policy)
        await self.services.connect_socket(host, port)
        await client.send_hello()
        try:
            await client.open_secure_channel()
            await client.create_session()
        except Exception:
            await self._blame_security()
            raise
        await client.activate_session(*((credentials.user, credentials.password) if credentials else (None, None)))
        self.namespaces = await self._running_namespaces()
        self._per_request = min([_MOST_PER_REQUEST, *filter(None, await self._read_standard(_LIMITS))])

    async def _blame_security(self) -> None:
        """A server that cannot decrypt us just falls silent. What it offers explains that, and is never trusted."""
        scout, (_, host, port) = Client(self._url, timeout=self._timeout_s), endpoint(self._url)
        try:
            await scout.uaclient.connect_socket(host, port)
            await scout.send_hello()
            await scout.open_secure_channel()
            offers = await scout.get_endpoints()
        except (OSError, UaError):
            return
        finally:
            scout.disconnect_socket()
        ours = self._client.security_policy
        offers = [offer for offer in offers if (offer.SecurityPolicyUri, offer.SecurityMode) == (ours.URI, ours.Mode)]
        if not offers:
            name = "Basic256Sha256 with sign and encrypt" if self._credentials else "None"
            raise Trouble(f"the PLC does not offer security {name}")
        if self._credentials:
            trusted = der(self._credentials.server_certificate)
            if not any((offer.ServerCertificate or b"").startswith(trusted) for offer in offers):
                raise Trouble("the PLC's certificate is not trusted: it differs from server_certificate")

    async def _running_namespaces(self) -> list[str]:
        state, namespaces = await self._read_standard(_HEALTH)
        if state != ua.ServerState.Running:
            raise Trouble(f"the PLC's server is not running (state {state})")
        return list(namespaces or ())

    async def _read_standard(self, numbers: Sequence[int]) -> list[Any]:
        results = await self.read([attribute(ua.NodeId(ua.Int32(number))) for number in numbers])
        return [data.Value.Value if data.Value and is_good(data.StatusCode) else None for data in results]

    def _reset_socket(self) -> None:
        """A socket that is merely closed would still deliver its unsent writes once the link is back."""
        if self.services.protocol and (transport := self.services.protocol.transport):
            with contextlib.suppress(OSError):
                no_linger = struct.pack("ii", 1, 0)
                transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_linger)
            transport.abort()
