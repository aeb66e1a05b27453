"""Headless Chromium, kept off the network."""

import contextlib
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 30_000
OFFLINE_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextlib.contextmanager
def chromium():
    executable = shutil.which("chromium")
    if not executable:
        pytest.skip("needs the Debian package chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=OFFLINE_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextlib.contextmanager
def watched_page(browser, origin, **options):
    """A page without cookies. It fails if it logs an error that is left in `page.errors`, or asks another origin.

    It asks for reduced motion, since drawing every frame without a GPU takes the plant's processor.
    """
    with browser.new_context(base_url=origin, reduced_motion="reduce", **options) as context:
        page = context.new_page()
        page.errors, addresses = [], []
        page.on("console", lambda message: page.errors.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.on("request", lambda request: addresses.append(request.url))
        page.on("websocket", lambda socket: addresses.append(socket.url.replace("ws", "http", 1)))
        yield page
        assert not page.errors, page.errors
        foreign = [address for address in addresses if not address.startswith(f"{origin}/")]
        assert not foreign, foreign


def tab_to(page, target):
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"the Tab key does not reach {target}")


class Link:
    """Stands between a page and the server's WebSocket, to drop it or to swallow what the server sends."""

    def __init__(self, page):
        self.is_silent = False
        page.route_web_socket("**/api/live", self._connect)

    def drop(self):
        self.is_silent = True
        self._socket.close()

    def _connect(self, socket):
        self._socket = socket
        socket.connect_to_server().on_message(lambda message: None if self.is_silent else socket.send(message))
