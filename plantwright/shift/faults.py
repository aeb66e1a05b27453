"""Sets up the faults that the command line and the plant file ask for."""

import random
from collections.abc import Callable, Collection, Iterable

from plant_sim.events import EventLog
from plant_sim.faults import Fault, FaultKind, Faults
from plantwright.files import BadInput
from plantwright.files.errors import nearest
from plantwright.plants import Plant
from plantwright.shift.machinery import Machinery
from reactive.clock import Clock


def arrange_faults(
    plant: Plant,
    specs: Iterable[str],
    seed: int,
    clock: Clock,
    simulator: Machinery | None,
    agents: Collection[str] = (),
    crash: Callable[[str, float], None] = lambda name, seconds: None,
) -> Faults:
    """Only the machines that are simulated here, and the agents that run here, can be made to fail."""
    machines = simulator.machines if simulator else {}
    faults = Faults(clock, simulator.log if simulator else EventLog(clock), machines, crash)
    for spec in specs:
        try:
            fault = Fault.parse(spec)
        except ValueError as error:
            raise BadInput(f"--fault {spec}", str(error)) from None
        what, names = ("agent", agents) if fault.kind is FaultKind.CRASH else ("simulated machine", machines)
        if fault.name not in names:
            hint = f"; did you mean {meant!r}?" if (meant := nearest(fault.name, names)) else ""
            raise BadInput(f"--fault {spec}", f"this process has no {what} called {fault.name!r}{hint}")
        faults.schedule(fault)
    for number, random_fault in enumerate(plant.simulator.faults):
        for name in random_fault.matching(agents if random_fault.kind is FaultKind.CRASH else machines):
            faults.at_random(name, random_fault, random.Random(f"{seed} fault {number} {name}"))
    return faults
