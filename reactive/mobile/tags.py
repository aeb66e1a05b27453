"""The commands and tags that every mobile robot has. A plant numbers its own commands from 41."""

import enum

from reactive.tags import Tag, TagLayout, TagType


class Op(enum.IntEnum):
    DRIVE = 40  # go to `place`; ends at once if the robot is there
    PROBE = 14  # nudge the drive, and end when it has answered


def robot_tags(arguments: tuple[Tag, ...] = (), readings: tuple[Tag, ...] = ()) -> TagLayout:
    """With those that a plant's own commands need."""
    return TagLayout(
        (Tag("place", TagType.UINT, "The place that the command is about."), *arguments),
        (
            Tag("at", TagType.UINT, "The place at which the robot stands, or last stood."),
            Tag("bound_for", TagType.UINT, "The place to which it drives; 0 while it stands."),
            *readings,
        ),
    )
