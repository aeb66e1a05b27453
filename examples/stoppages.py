"""An agent that notes each time that a machine has a fault."""

from pathlib import Path

from plantwright.extending import Settings
from plantwright.extending.agents import Activity, Agent, MachineStatus, Status


class LogSettings(Settings):
    file: Path


class StoppageLog(Agent):
    settings: LogSettings

    async def setup(self) -> None:
        self.faulted: set[str] = set()
        self.follow("machine", MachineStatus(), self.note)

    def note(self, machine: str, status: Status | None) -> None:
        if status is None or status.activity is not Activity.FAULTED:
            self.faulted.discard(machine)
        elif machine not in self.faulted:
            self.faulted.add(machine)
            with self.settings.file.open("a", encoding="utf-8") as log:
                print(f"{self.clock.now():.0f} s, {machine}: {status.cause}", file=log)
