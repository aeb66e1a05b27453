"""A function-block runtime in the manner of IEC 61499."""

from reactive.blocks.basic import BasicBlock as BasicBlock
from reactive.blocks.basic import Chart as Chart
from reactive.blocks.basic import Transition as Transition
from reactive.blocks.core import Block as Block
from reactive.blocks.core import CompositeBlock as CompositeBlock
from reactive.blocks.core import Resource as Resource
from reactive.blocks.core import ServiceBlock as ServiceBlock
from reactive.blocks.core import connect as connect
from reactive.blocks.timers import Cycle as Cycle
from reactive.blocks.timers import Delay as Delay
