"""A mill that starts on records, machines and files which no longer fit each other."""

import asyncio
import contextlib
import json
import shutil

import pytest

from agents.management.ontology.machines import KNOWLEDGE
from agents.mill.messages import FindPanels, PanelBySerial, VerdictOf
from optimizers.patching import Defect, Panel
from plantwright.files import BadInput
from plantwright.plants.roster import MONITOR
from plantwright.shift.options import Options
from plantwright.shift.simulation import Simulation
from tests.support.mill import mill
from tests.support.virtual import virtual
from verification.mill import read_events, verdicts

ONE_LINE = {"layout": {"lines": ["a"]}}


def panel(name, half_mm=13):
    knots = [
        Defect(kind="knot", outline=((x - half_mm, 200), (x, 200 - half_mm), (x + half_mm, 200), (x, 200 + half_mm)))
        for x in (100, 400, 700)
    ]
    return Panel(id=name, length_mm=1000, width_mm=500, top=knots, bottom=knots)


def named(prefix, count):
    return [panel(f"{prefix}{number}") for number in range(1, count + 1)]


class Shifts:
    def __init__(self, folder):
        self.folder, self.state = folder, folder / "state"

    async def run(self, panels, until_s=None, faults=(), **sections):
        """Leaves `rows` by id, `records` by serial and the `notices` behind."""
        scans = self.folder / "scans.jsonl"
        scans.write_text("".join(each.model_dump_json() + "\n" for each in panels))
        options = Options(scans=scans, state=self.state, events=self.folder / "events", faults=tuple(faults))
        with contextlib.ExitStack() as stack:
            simulation = Simulation(stack, mill(**ONE_LINE | sections), options)
            shift = simulation.shift
            simulation.platform.clock.call_at(until_s or 3000, shift.end)
            await shift.run()
            await shift.bring_to_rest()
            await asyncio.sleep(1)
            self.summary, asker = await shift.summary(), shift.supervisor.agents[MONITOR]
            self.rows = {row.id: row for row in (await asker.call(KNOWLEDGE, FindPanels())).panels}
            self.records = {
                row.id: await asker.call(KNOWLEDGE, PanelBySerial(serial=row.serial)) for row in self.rows.values()
            }
            await shift.supervisor.stop()
        self.notices = " ".join(each.model_dump_json() for each in self.summary.diagnoses)
        assert all(row.reason for row in self.rows.values() if row.verdict == "held")

    def events(self, kind):
        return [event for event in read_events(self.folder / "events") if event["event"] == kind]

    def out(self):
        return verdicts(self.events("out"))

    @contextlib.contextmanager
    def machines(self):
        path = self.state / "simulator.json"
        saved = json.loads(path.read_text())
        yield saved["mill"]
        path.write_text(json.dumps(saved))

    def lose_database(self):
        for path in self.state.glob("plant.db*"):
            path.unlink()


@pytest.fixture
def shifts(tmp_path):
    return Shifts(tmp_path)


@pytest.mark.parametrize("inbound_forgets", [False, True])
@virtual
async def test_what_a_new_database_does_not_know_is_held_and_gets_no_work(shifts, inbound_forgets):
    await shifts.run(named("OLD", 4), until_s=25)
    patches = len(shifts.events("patch"))
    shifts.lose_database()
    if inbound_forgets:
        with shifts.machines() as saved:
            saved["readings"]["inbound"]["last_panel"] = 0
    await shifts.run(named("NEW", 3))
    assert shifts.out() == {f"OLD{n}": "held" for n in range(1, 5)} | {f"NEW{n}": "good" for n in range(1, 4)}
    assert {event["panel"][:3] for event in shifts.events("patch")[patches:]} == {"NEW"}
    assert (shifts.summary.held, shifts.summary.good, shifts.summary.in_plant) == (4, 3, 0)
    assert "has no scan of it" in shifts.rows["#1"].reason
    assert "Panel #1 in" in shifts.notices


@virtual
async def test_a_restored_database_calls_no_panel_good_whose_work_it_missed(shifts, tmp_path):
    panels = named("P", 8)
    await shifts.run(panels, until_s=18)
    backup = shutil.copytree(shifts.state, tmp_path / "backup")
    await shifts.run(panels, until_s=50)
    gone, touched = shifts.out(), {event["panel"] for event in shifts.events("patch")}
    shifts.lose_database()
    for path in backup.glob("plant.db*"):
        shutil.copy(path, shifts.state)
    await shifts.run(panels)
    assert touched - gone.keys()
    assert {shifts.out()[name] for name in touched - gone.keys()} == {"held"}
    assert (len(shifts.out()), shifts.summary.in_plant) == (8, 0)


@virtual
async def test_panels_taken_out_while_the_controller_was_off_are_booked_out(shifts):
    panels = named("P", 6)
    await shifts.run(panels, until_s=35)
    with shifts.machines() as saved:
        stacks, turner = saved["readings"]["buffer"]["stacks"], saved["readings"]["a.top"]
        taken = {saved["pieces"].pop(str(serial))["id"] for serial in (max(stacks), turner["panel"])}
        stacks[stacks.index(max(stacks))] = 0
        turner.update(panel=0, worked=0, progress=0)
    await shifts.run(panels)
    assert {name for name, row in shifts.rows.items() if row.verdict == "held"} == taken
    assert all("by hand" in shifts.rows[name].reason and f"Panel {name} is gone" in shifts.notices for name in taken)
    assert (shifts.summary.good, shifts.summary.in_plant) == (4, 0)


@virtual
async def test_other_rules_replan_the_untouched_and_hold_the_rest(shifts):
    panels = named("P", 5)
    await shifts.run(panels, until_s=32)
    touched = {event["panel"] for event in shifts.events("patch")}
    await shifts.run(panels, patch={"radius_mm": 10, "spacing_mm": 10})
    held = {name for name, verdict in shifts.out().items() if verdict == "held"}
    assert touched <= held < set(shifts.out())
    assert all("[patch] changed" in shifts.rows[name].reason for name in held)
    assert all(row.top_patches > 3 for row in shifts.rows.values() if row.verdict == "good")
    assert "Planned anew: P" in shifts.notices


@virtual
async def test_another_robot_holds_no_panel(shifts):
    panels = named("P", 5)
    await shifts.run(panels, until_s=32)
    await shifts.run(panels, robot={"patch_s": 5})
    assert set(shifts.out().values()) == {"good"}
    assert shifts.records["P1"].plan.top.seconds < 15 < shifts.records["P5"].plan.top.seconds


@virtual
async def test_a_panel_cut_off_in_a_robot_shows_done_broken_and_planned_patches(shifts):
    await shifts.run(named("P", 1), faults=["a.top:power@15"])
    assert len(shifts.events("patch")) == 1
    assert shifts.records["P1"].patch_states == {"top": ("done", "broken", "planned"), "bottom": ("planned",) * 3}


@virtual
async def test_scans_go_by_id(shifts):
    monday, tuesday = named("MON", 3), named("TUE", 2)
    await shifts.run(monday, until_s=7)
    await shifts.run([tuesday[0], *reversed(monday), tuesday[1]])
    await shifts.run(tuesday)
    assert sorted(event["panel"] for event in shifts.events("out")) == [each.id for each in monday + tuesday]
    with pytest.raises(BadInput, match=r"scans\.jsonl.*MON2.*another scan"):
        await shifts.run([panel("WED"), panel("MON2", half_mm=5)])


@pytest.mark.parametrize("prefix", ["MON", "TUE"])
@virtual
async def test_a_state_that_only_counted_its_panels_goes_by_id_too(shifts, prefix):
    await shifts.run(named("MON", 2))
    (shifts.state / "fetched.jsonl").unlink()
    await shifts.run(named(prefix, 3))
    assert [event["panel"] for event in shifts.events("out")] == sorted(
        {"MON1", "MON2", *(f"{prefix}{n}" for n in "123")}
    )


@virtual
async def test_a_late_question_about_a_panel_that_has_left_raises_no_notice():
    with contextlib.ExitStack() as stack:
        shift = Simulation(stack, mill(**ONE_LINE), Options(panels=1)).shift
        await shift.run()
        await shift.supervisor.agents[MONITOR].call(KNOWLEDGE, VerdictOf(serial=1))
        await asyncio.sleep(10)
        summary = await shift.summary()
        await shift.supervisor.stop()
    assert not summary.diagnoses
