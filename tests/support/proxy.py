"""A TCP proxy on loopback whose link can be cut or frozen."""

import asyncio

HOST = "127.0.0.1"


class _End(asyncio.Protocol):
    """One socket of a proxied connection. What it receives waits in `held` until it may go on to the peer."""

    def __init__(self, connection):
        self.connection = connection
        self.transport = None
        self.held = bytearray()
        self.is_lost = False

    def connection_made(self, transport):
        self.transport = transport
        self.connection.joined(self)

    def data_received(self, data):
        self.held += data
        if self is self.connection.client:
            self.connection.proxy.on_request(data)
        self.connection.forward()

    def connection_lost(self, error):
        self.is_lost = True
        self.connection.forward()


class _Connection:
    def __init__(self, proxy):
        self.proxy = proxy
        self.client, self.server = _End(self), _End(self)
        self.is_frozen = proxy.is_frozen
        self.is_cut = proxy.is_cut
        self._dialling = None

    def joined(self, end):
        if self.is_cut:
            end.transport.abort()
        else:
            self.forward()

    def forward(self):
        if self.is_frozen or self.is_cut or not self.client.transport:
            return
        if not self.server.transport:
            self._dialling = self._dialling or asyncio.create_task(self._dial())
            return
        for source, target in ((self.client, self.server), (self.server, self.client)):
            data, source.held = source.held, bytearray()
            if data and not target.transport.is_closing():
                target.transport.write(data)
            if source.is_lost and not target.transport.is_closing():
                self._pass_on_the_end(target.transport)

    def cut(self):
        self.is_cut = True
        for end in (self.client, self.server):
            if end.transport:
                end.transport.abort()

    def _pass_on_the_end(self, transport):
        if transport is self.client.transport:
            transport.close()
        else:
            # A server may drop requests that come together with the end of the stream, and the old bytes must count.
            asyncio.get_running_loop().call_later(1, transport.close)

    async def _dial(self):
        try:
            await asyncio.get_running_loop().create_connection(lambda: self.server, HOST, self.proxy.server_port)
        except OSError:
            self.cut()


class Proxy:
    """Every fault takes effect within the call, so a test can place it between any two bytes that pass."""

    def __init__(self, server_port):
        self.server_port = server_port
        self.is_cut = self.is_frozen = False
        self.on_request = lambda data: None  # sees a client's bytes before they go on
        self._connections = []

    async def __aenter__(self):
        self._server = await asyncio.get_running_loop().create_server(self._accept, HOST, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *error):
        self._server.close()
        self.cut()

    def cut(self):
        """Drops all connections with what they hold, and every new one until `mend`."""
        self.is_cut = True
        for connection in self._connections:
            connection.cut()
        self._connections.clear()

    def freeze(self):
        """Holds back all bytes, and any closing, in both directions. Neither side is told."""
        self.is_frozen = True
        for connection in self._connections:
            connection.is_frozen = True

    def mend(self):
        """New connections work again. Frozen ones stay so until `thaw`."""
        self.is_cut = self.is_frozen = False

    def thaw(self):
        """Delivers what was held back, even if its sender has long since hung up."""
        for connection in self._connections:
            connection.is_frozen = False
            connection.forward()

    def _accept(self):
        self._connections.append(_Connection(self))
        return self._connections[-1].client
