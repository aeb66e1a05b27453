"""How the machines depend on each other."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Topology:
    feeds: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # every machine, and those that it gives to
    gates: Mapping[str, str] = field(default_factory=dict)  # for a machine in a line, the agent that lists that line
    plcs: Mapping[str, str] = field(default_factory=dict)  # for a machine on a PLC, that PLC's name

    def before(self, device: str, counts: Callable[[str], bool]) -> list[str]:
        """The machines upstream that are joined to this one by an unbroken chain of machines that count."""
        return self._reach(device, lambda name: tuple(n for n, fed in self.feeds.items() if name in fed), counts)

    def after(self, device: str, counts: Callable[[str], bool]) -> list[str]:
        return self._reach(device, lambda name: self.feeds.get(name, ()), counts)

    def on_plc_with(self, device: str) -> list[str]:
        return [name for name, plc in self.plcs.items() if plc == self.plcs.get(device)]

    @staticmethod
    def _reach(start: str, neighbours: Callable[[str], tuple[str, ...]], counts: Callable[[str], bool]) -> list[str]:
        reached = [start]
        for name in reached:
            reached += [other for other in neighbours(name) if other not in reached and counts(other)]
        return reached[1:]
