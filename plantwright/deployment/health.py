"""The file through which a process tells a health check how its agents are. A check loads nothing heavy."""

import json
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TypedDict

from plantwright.failure import RunFailed

WRITE_EVERY_S = 0.5
STALE_AFTER_S = 10.0


class AgentHealth(TypedDict):
    connected: bool
    actions: int  # carried out since the agent last started


def write(path: Path, agents: Mapping[str, AgentHealth]) -> None:
    draft = path.with_name(f"{path.name}.part")
    draft.write_text(json.dumps(agents), encoding="utf-8")
    draft.replace(path)


def read(path: Path) -> dict[str, AgentHealth]:
    """The event loop itself writes the file, so an old one means a process that is dead or hangs."""
    try:
        age_s = time.time() - path.stat().st_mtime
        agents = {
            name: AgentHealth(connected=agent["connected"], actions=agent["actions"])
            for name, agent in json.loads(path.read_bytes()).items()
        }
    except OSError as error:
        raise RunFailed(f"no process reports to {path}: {error.strerror}") from None
    except (ValueError, TypeError, KeyError, AttributeError):
        raise RunFailed(f"{path} was not written by `run --health`") from None
    if age_s > STALE_AFTER_S:
        raise RunFailed(f"the process has not reported to {path} for {age_s:.0f} s")
    return agents
