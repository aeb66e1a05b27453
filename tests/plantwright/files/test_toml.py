from typing import Literal

import pytest
from pydantic import BaseModel, Field, model_validator

from plantwright.files import BadInput, read_toml, validate


class Strict(BaseModel, extra="forbid"):
    pass


class Buffer(Strict):
    stacks: int = Field(ge=1)
    heights: tuple[int, ...] = ()

    @model_validator(mode="after")
    def _a_height_each(self):
        if len(self.heights) != self.stacks:
            raise ValueError("give one height for each stack")
        return self


class Line(Strict):
    name: str
    turner_s: float | Literal["auto"] = "auto"


class Plant(Strict):
    kind: Literal["mill"]
    buffer: Buffer | None = None
    lines: list[Line]


TEXT = """\
# Sägewerk
kind = "mill"

[buffer]
heights = [
    10,
    8,
]
stacks = 2

[[lines]]
name = "north"

[[lines]]
name = "south"
turner_s = 4.5
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, encoding="utf-8"):
        (tmp_path / "plant.toml").write_bytes(text.encode(encoding))
        return validate(Plant, read_toml("plant.toml"), "plant.toml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(load, encoding):
    lines = [Line(name="north"), Line(name="south", turner_s=4.5)]
    expected = Plant(kind="mill", buffer=Buffer(stacks=2, heights=(10, 8)), lines=lines)
    assert load(TEXT.replace("\n", "\r\n"), encoding) == expected


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("stacks", "stakcs", ", line 9, buffer.stakcs: unknown key; did you mean 'stacks'?"),
        ("[buffer]", "[Buffer]", ", line 4, Buffer: unknown key; did you mean 'buffer'?"),
        ("turner_s", "colour", ", line 16, lines[1].colour: unknown key; the keys here are name, turner_s"),
        ("= 2", "= 0", ", line 9, buffer.stacks: should be greater than or equal to 1, not 0"),
        ("= 2", "= 3", ", line 4, buffer: give one height for each stack"),
        ("8,", "8.5,", ", line 5, buffer.heights[1]: should be a whole number, not 8.5"),
        ("4.5", "true", ", line 16, lines[1].turner_s: should be a number, not true"),
        ("4.5", '"soon"', ", line 16, lines[1].turner_s: should be a number, not 'soon'"),
        ('name = "south"', "", ", line 14, lines[1].name: this is required but missing"),
        ('kind = "mill"', "", ", kind: this is required but missing"),
        ("4.5", "4,5", ", line 16: not valid TOML: expected newline"),
        ("= 2", "= 2\nstacks = 2", ", line 10: not valid TOML: this key is given twice"),
        ("4.5", "[", ", line 16: not valid TOML"),
        ("4.5", "[" * 5000, ": the values are nested too deeply"),
        (TEXT, "\n", ": the file is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_names_line_key_and_cause(load, right, wrong, message):
    with pytest.raises(BadInput) as refusal:
        load(TEXT.replace(right, wrong))
    assert str(refusal.value).startswith("plant.toml" + message)


def test_data_without_a_file_is_refused_by_key_alone():
    with pytest.raises(BadInput, match=r"^sample, kind: should be 'mill', not 'mine'$"):
        validate(Plant, {"kind": "mine", "lines": []}, "sample")
