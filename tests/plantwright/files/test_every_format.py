"""What holds for every kind of input alike."""

import copy
import json
import random
import re
import tomllib

import pytest

from plantwright.files import BadInput
from tests.support.bodies import Bodies, places
from tests.support.formats import FORMATS, URDF

JSON = [name for name in FORMATS if ".json" in name]
TOML = [name for name in FORMATS if name.endswith(".toml")]
JUNK = (b"", b'"', b"{", b"]", b",", b"-", b"\n", b"\0", b"\xff", b"=", b"<", b".", b"e999", b"nan", b"9" * 400, b"\\")


@pytest.fixture
def read(tmp_path):
    (tmp_path / "arm.urdf").write_text(URDF, encoding="utf-8")

    def read(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return FORMATS[name].read(tmp_path / name)

    return read


def data_of(name):
    text = FORMATS[name].text
    return tomllib.loads(text) if name in TOML else json.JSONDecoder().raw_decode(text)[0]


def text_of(name, data):
    def inline(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(key)} = {inline(inner)}" for key, inner in value.items()) + "}"
        if isinstance(value, list):
            return f"[{', '.join(map(inline, value))}]"
        return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)

    if name in TOML and isinstance(data, dict):
        return "".join(f"{key} = {inline(value)}\n" for key, value in data.items())
    return json.dumps(data)


def is_read_or_refused(read, name, content):
    try:
        read(name, content)
    except BadInput as refusal:
        return str(refusal).isprintable() and len(str(refusal)) < 1500
    return True


@pytest.mark.parametrize("name", FORMATS)
def test_how_a_file_was_saved_makes_no_difference(read, name):
    text = FORMATS[name].text
    expected = read(name, text)
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        assert read(name, text.replace("\n", "\r\n").encode(encoding)) == expected


@pytest.mark.parametrize("name", FORMATS)
def test_damaged_bytes_are_read_or_refused_in_one_message(read, name):
    rng, data = random.Random(name), FORMATS[name].text.encode()
    for _ in range(15 if name in TOML else 60):
        start = rng.randrange(len(data))
        damaged = data[:start] + rng.choice(JUNK) + data[start + rng.choice((0, 1, 1, 5, 40, len(data))) :]
        assert is_read_or_refused(read, name, damaged), damaged


@pytest.mark.parametrize("name", JSON + TOML)
def test_wrong_values_are_read_or_refused_in_one_message(read, name):
    bodies, data = Bodies(random.Random(name), ["x"]), data_of(name)
    for _ in range(20 if name in TOML else 60):
        damaged = text_of(name, bodies.damaged(data))
        assert is_read_or_refused(read, name, damaged), damaged


@pytest.mark.parametrize("name", JSON + TOML)
def test_nan_and_negative_sizes_are_refused_by_name(read, name):
    data = data_of(name)
    numbers = {
        key: parent for parent, key in places(data) if isinstance(key, str) and type(parent[key]) in (int, float)
    }
    for key, parent in list(numbers.items())[:6]:
        right = parent[key]
        for wrong in (float("nan"), -3)[: 1 + key.endswith(("_s", "_mm", "seconds", "radius"))]:
            parent[key] = wrong
            with pytest.raises(BadInput, match=rf"line \d+.*{re.escape(key)}"):
                read(name, text_of(name, data))
        parent[key] = right
    if not numbers:
        with pytest.raises(BadInput, match=r"line 1, (costs|equiplets)"):
            read(name, re.sub(r'1\.5|"saw"', "NaN", FORMATS[name].text, count=1))


@pytest.mark.parametrize("name", JSON + TOML)
def test_a_misspelt_key_gets_the_right_one(read, name):
    data = data_of(name)
    record = data[0] if isinstance(data, list) else data
    for key in list(record)[:3]:
        misspelt = {each + each[-1] * (each == key): value for each, value in record.items()}
        with pytest.raises(BadInput, match=f"unknown key; did you mean '{key}'"):
            read(name, text_of(name, misspelt))


@pytest.mark.parametrize("name", ["grid.json", "grid-orders.jsonl"])
def test_a_misspelt_kind_of_stage_gets_the_right_one(read, name):
    with pytest.raises(BadInput, match=r"product\[1\].*did you mean 'any_order'"):
        read(name, FORMATS[name].text.replace("any_order", "anyorder"))


@pytest.mark.parametrize(
    ("name", "key"),
    [("feeding.json", "feeders"), ("fleet.json", "jobs"), ("paint.json", "strokes"), ("weld.json", "studs")],
)
def test_a_name_given_twice_is_refused(read, name, key):
    data = data_of(name)
    data[key][1] = copy.deepcopy(data[key][0])
    with pytest.raises(BadInput, match="'Tür'"):
        read(name, json.dumps(data))


@pytest.mark.parametrize("name", ["scans.jsonl", "grid-orders.jsonl", "fleet-orders.jsonl"])
def test_an_id_given_twice_is_refused_with_both_lines(read, name):
    with pytest.raises(BadInput, match=r"line 3: .* 'Tür' is already used on line 1"):
        read(name, FORMATS[name].text * 2)
