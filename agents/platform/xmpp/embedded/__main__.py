"""The server's process. It lives exactly as long as its parent wants it."""

import asyncio
import json
import os
import select
import shutil
import sys
import threading

from agents.platform.xmpp.embedded.certificate import write_certificate
from agents.platform.xmpp.embedded.settings import CERTIFICATE_FILE, DOMAIN, KEY_FILE, Settings


def _exit_with_parent(settings: Settings) -> None:
    # The pipe closes when the parent dies, unless a process that it forked still holds the other end.
    while os.getppid() == settings.parent_pid and not select.select([sys.stdin], [], [], 1.0)[0]:
        pass
    shutil.rmtree(settings.folder, ignore_errors=True)
    os._exit(0)


def main() -> None:
    settings = Settings(*json.loads(sys.stdin.readline()))
    if not settings.path(CERTIFICATE_FILE).exists():
        write_certificate(DOMAIN, settings.path(CERTIFICATE_FILE), settings.path(KEY_FILE))
    threading.Thread(target=_exit_with_parent, args=(settings,), daemon=True).start()
    # pyjabber takes most of a second to import, and the parent may die meanwhile.
    from agents.platform.xmpp.embedded.listener import serve

    asyncio.run(serve(settings))


if __name__ == "__main__":
    main()
