import csv

import pytest

from tests.support.command import free_port


def rows(text):
    return {(row["device"], row["tag"]): row for row in csv.DictReader(text.splitlines())}


def test_tags_lists_both_addresses_and_a_new_line_moves_none(plantwright, tmp_path):
    sample = rows(plantwright("tags")[1])
    table = sample["line1.top", "x_um"]
    assert (table["type"], table["length"], table["written_by"]) == ("DINT", "24", "controller")
    assert table["opcua_node"].endswith("s=line1.top.x_um") and table["modbus_register"].isdecimal()
    (tmp_path / "four.toml").write_text('kind = "mill"\nlayout.lines = ["line1", "line2", "line3", "line4"]\n')
    assert sample.items() < rows(plantwright("tags", tmp_path / "four.toml")[1]).items()


def test_tags_gives_the_plcs_own_addresses_and_leaves_out_simulated_devices(plantwright, tmp_path):
    (tmp_path / "p.toml").write_text(
        'kind = "mill"\ndevices.feeder.tags.done = "s=Feeder.Done"\ndevices.outfeed.plc = "simulator"\n'
    )
    listed = rows(plantwright("tags", tmp_path / "p.toml")[1])
    assert listed["feeder", "done"]["opcua_node"].endswith("s=Feeder.Done")
    assert listed["feeder", "done"]["modbus_register"] == ""
    assert ("outfeed", "done") not in listed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[devices.feedr]\nplc = "main"', "line 2, devices.feedr: unknown device 'feedr'; did you mean 'feeder'?"),
        ('[devices.feeder]\nplc = "nobody"', "line 3, devices.feeder.plc: unknown PLC 'nobody'"),
        ("[devices.feeder.tags]\nsequenc = 4", "line 3, devices.feeder.tags.sequenc: unknown tag"),
        (
            'plcs.main.url = "modbus://127.0.0.1"\ndevices.feeder.tags.done = 70000',
            "line 3, devices.feeder.tags.done: ",
        ),
        ('plcs.main.url = "http://127.0.0.1"', "line 2, plcs.main.url: a PLC's URL is"),
        ("[plcs.other]\ntimeout_s = 1", "line 2, plcs.other.url: this is required"),
    ],
)
def test_wrong_wiring_is_refused_with_its_line(plantwright, tmp_path, text, message):
    (tmp_path / "p.toml").write_text(f'kind = "mill"\n{text}\n')
    status, _, said = plantwright("check", tmp_path / "p.toml")
    assert status == 2 and message in said


@pytest.mark.parametrize("scheme", ["opc.tcp", "modbus"])
def test_check_fails_plainly_when_no_plc_answers(plantwright, scheme):
    url = f"{scheme}://127.0.0.1:{free_port()}"
    status, out, _ = plantwright("check", "mill", "--plc", url)
    assert status == 1 and url in out.splitlines()[1]


def test_a_scanner_on_a_plc_needs_a_scan_folder(plantwright):
    status, _, said = plantwright("run", "--plc", f"modbus://127.0.0.1:{free_port()}")
    assert status == 2 and "--scan-dir" in said
