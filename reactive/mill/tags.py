"""The commands and tags of the mill's machines. A panel is known by its serial number; 0 means none."""

import enum

from reactive.mill.layout import Layout, MagazineLayout, Role, Station
from reactive.tags import Tag, TagLayout, TagType

UM_PER_MM = 1000


class Op(enum.IntEnum):
    EXPECT = 10  # let this panel in when the station before gives it; ends at once
    WORK = 11  # scan, carry or turn the panel; a robot sets the patches in its table
    GIVE = 12  # pass the panel out through `port`, if the next station expects it
    FETCH = 13  # take the next panel from the inbound storage and give it this serial number
    PROBE = 14  # nudge the drive, and end when it has answered


class Worked(enum.IntEnum):
    NOT_YET = 0
    DONE = 1
    UNKNOWN = 2  # cut off in the middle of a step, as by a power failure


_ARGUMENTS = (
    Tag("serial", TagType.DINT, "The panel that the command is about."),
    Tag("port", TagType.UINT, "GIVE: the exit. EXPECT at the buffer: the stack. Both count from 0."),
)
_HAND_OVER = (
    Tag("expected", TagType.DINT, "The panel that may enter."),
    Tag("last_panel", TagType.DINT, "The panel that left last."),
    Tag("last_port", TagType.UINT, "The exit that it took."),
)
_ONE_PANEL = (
    *_HAND_OVER,
    Tag("panel", TagType.DINT, "The panel in the station."),
    Tag("worked", TagType.UINT, "The work on it: 0 not yet done, 1 done, 2 unknown."),
)
_MAGAZINE = (
    Tag("level", TagType.UINT, "Patches in the magazine."),
    Tag("refills", TagType.DINT, "Carriers that it has had."),
    Tag("starved", TagType.UINT, "1 from a WORK that ended for want of a patch until a refill or a stop."),
    Tag("starved_s", TagType.DINT, "Counts the seconds for which `starved` is 1."),
)


def station_tags(station: Station, layout: Layout) -> TagLayout:
    common = tag_layout(station.role, layout)
    return TagLayout((*common.arguments, *station.arguments), (*common.readings, *station.readings))


def tag_layout(role: Role, layout: Layout) -> TagLayout:
    if role is Role.INBOUND:
        return TagLayout(_ARGUMENTS, (*_ONE_PANEL, Tag("waiting", TagType.UINT, "1 while a panel can be fetched.")))
    if role is Role.BUFFER:
        places = layout.stacks * layout.stack_height
        stacks = Tag("stacks", TagType.DINT, "The panels, stack after stack, each from the bottom up.", places)
        return TagLayout(_ARGUMENTS, (*_HAND_OVER, stacks))
    if role is Role.ROBOT:
        table = (
            Tag("total", TagType.UINT, "Patches in the whole routine."),
            Tag("first", TagType.UINT, "Index of the table's first patch in the routine. Must equal `progress`."),
            Tag("count", TagType.UINT, "Patches in the table."),
            Tag("x_um", TagType.DINT, "Their centres along the panel, in micrometres.", layout.patch_table),
            Tag("y_um", TagType.DINT, "Their centres across the panel, in micrometres.", layout.patch_table),
        )
        progress = Tag("progress", TagType.UINT, "Patches set on this panel.")
        magazine = _MAGAZINE if isinstance(layout, MagazineLayout) else ()
        return TagLayout((*_ARGUMENTS, *table), (*_ONE_PANEL, progress, *magazine))
    return TagLayout(_ARGUMENTS, _ONE_PANEL)
