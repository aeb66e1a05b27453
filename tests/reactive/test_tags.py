import pytest

from reactive.tags import Command, Tag, TagLayout, TagType, next_number

LAYOUT = TagLayout((Tag("serial", TagType.DINT, ""), Tag("x", TagType.DINT, "", 2)), ())


def test_counters_wrap_past_zero():
    assert [next_number(number) for number in (0, 1, 65534, 65535)] == [1, 2, 65535, 1]


def test_a_frame_has_every_argument_and_ends_in_the_sequence_number():
    frame = LAYOUT.frame(Command(11, {"serial": 7}), sequence=3, epoch=1)
    assert list(frame) == ["serial", "x", "command", "check", "sequence"]
    assert (frame["serial"], frame["x"], frame["command"], frame["sequence"]) == (7, (0, 0), 11, 3)


def test_the_checksum_is_the_one_that_plcs_are_programmed_with():
    frame = LAYOUT.frame(Command(11, {"serial": 7, "x": (-1, 70000)}), sequence=3, epoch=2)
    digits = [1, 2, 3, 11, 7, -1, 70000]
    assert frame["check"] == sum(digit * 251**power for power, digit in enumerate(reversed(digits))) % 65521


@pytest.mark.parametrize("change", [{"serial": 8}, {"x": (2, 1)}, {"command": 12}, {"sequence": 4}])
def test_the_checksum_covers_the_whole_frame(change):
    frame = LAYOUT.frame(Command(11, {"serial": 7, "x": (1, 2)}), sequence=3, epoch=1)
    assert LAYOUT.checksum(frame | change, 1) != frame["check"]
