"""A function-block runtime in the manner of IEC 61499."""

from reactive.blocks.basic import BasicBlock, Chart, Transition
from reactive.blocks.core import Block, CompositeBlock, Resource, ServiceBlock, connect
from reactive.blocks.timers import Cycle, Delay

__all__ = [
    "BasicBlock",
    "Block",
    "Chart",
    "CompositeBlock",
    "Cycle",
    "Delay",
    "Resource",
    "ServiceBlock",
    "Transition",
    "connect",
]
