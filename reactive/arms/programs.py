"""The device programs of an arm and its loader."""

from collections.abc import Sequence

from reactive.arms.layout import ARM, LOADER
from reactive.arms.motions import Motion, table_from
from reactive.arms.tags import LOADER_TAGS, Op
from reactive.blocks import Block, Resource
from reactive.clock import Clock
from reactive.device import Device
from reactive.device.parts import InParts
from reactive.drivers import Driver
from reactive.settings import Control
from reactive.tags import Command, Result, TagLayout, Values


class LoaderProgram(Device):
    def __init__(self, driver: Driver, clock: Clock, control: Control) -> None:
        super().__init__(LOADER, LOADER_TAGS, driver, clock, control)

    @property
    def clamped(self) -> int:
        return int(self.machine.get("clamped", 0))

    async def load(self, piece: int, type_number: int) -> Result:
        return await self.perform(Op.LOAD, piece=piece, type=type_number)

    async def unload(self, piece: int) -> Result:
        return await self.perform(Op.UNLOAD, piece=piece)


class ProgramInParts(InParts):
    def __init__(self, resource: Resource, layout: TagLayout) -> None:
        super().__init__(resource)
        lengths = {tag.name: tag.length or 1 for tag in layout.arguments}
        self._table, self._joints = lengths["action"], lengths["joints_urad"] // lengths["action"]

    def next_part(self) -> Command:
        piece, motions = self.job.arguments["piece"], self.job.arguments["motions"]
        part = table_from(motions, _progress(self.machine, piece), self._table, self._joints)
        return Command(Op.RUN, {"piece": piece, **part})

    def has_more(self) -> bool:
        return not self.machine["finished"]


class ArmProgram(Device):
    def __init__(self, layout: TagLayout, driver: Driver, clock: Clock, control: Control) -> None:
        self._layout = layout
        super().__init__(ARM, layout, driver, clock, control)

    def progress(self, piece: int) -> int:
        return _progress(self.machine, piece)

    def sequencer(self, resource: Resource) -> Block:
        return ProgramInParts(resource, self._layout)

    def is_unfinished(self, machine: Values) -> bool:
        return bool(machine["progress"]) and not machine["finished"]

    async def run(self, piece: int, motions: Sequence[Motion]) -> Result:
        """Makes those of the motions that the workpiece has not had yet."""
        return await self.perform(Op.RUN, piece=piece, motions=motions)


def _progress(machine: Values, piece: int) -> int:
    return int(machine["progress"]) if machine.get("working_on") == piece else 0
