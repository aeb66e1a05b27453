"""Carries a job shop's plan out, step by step."""

import asyncio
import dataclasses
from collections.abc import Collection, Coroutine
from typing import Any

from agents.management.ontology.machines import MACHINE
from agents.mobile.controller import MissionController
from agents.mobile.fleet import messages as say
from agents.mobile.fleet.charging import Charging
from agents.mobile.fleet.jobs import Doing
from agents.mobile.fleet.open_work import OpenJob, OpenJobs
from agents.mobile.fleet.state import ShopState
from agents.mobile.fleet.timeline import Step
from agents.mobile.fleet.vehicle import IN_DOUBT, delivery
from agents.mobile.messages import ROBOT, AboutRobot, AboutSchedule, Bar, Charge, RobotView, Task
from agents.platform.acl import Refused

RETRY_S = 1.0
PARTNER_S = 20.0  # a machine or robot that has done its part of an operation waits this long for the other
LATE_S, LATE_WALL_S = 30.0, 2.0  # a step that ends later than both calls for a new plan


class Dispatcher:
    """Each step is stored before it is given out, and its end before its machine or robot gets another."""

    def __init__(self, controller: MissionController, book: OpenJobs, state: ShopState, may_reassign: bool) -> None:
        self._controller, self._book, self._state = controller, book, state
        self._clock, self._layout = controller.clock, state.layout
        self._may_reassign = may_reassign
        self._charging = Charging(state, battery) if (battery := state.layout.battery) else None
        self._seen_to: dict[str, RobotView] = {}
        self._alarm: asyncio.TimerHandle | None = None

    def resume(self, job: OpenJob) -> None:
        """Gives out again what an earlier controller had begun. The machines do nothing twice."""
        if job.record.doing:
            self._begin(self._next_step(job, job.record.doing, job.record.robot))

    def dispatch(self, working: Collection[str]) -> None:
        """Gives every free machine and robot its next step, if that can begin."""
        state, now = self._state, self._clock.now()
        loaded = [robot for robot in self._layout.robots if self._see_to_load(robot, robot in working)]
        taken = {name for name in self._layout.machine_names() if name in state.busy or name not in working}
        taken.update(loaded)
        leaves = []
        for step in filter(state.is_ahead, state.plan):
            if step.robot and step.robot not in taken and self._see_to_battery(step.robot, step):
                taken.add(step.robot)
            if step.family and step.station not in taken and state.family.get(step.station) != step.family:
                self._set_up(step.station, step.family)
                taken.add(step.station)
            robot, is_turn = step.robot, taken.isdisjoint(step.workers)
            if robot and robot not in taken and state.robot_at[robot] != step.origin:
                if self._layout.home(robot) and step.leave > now + 1e-3:
                    leaves.append(step.leave)
                else:
                    self._send(robot, step.origin)
            elif is_turn and state.is_ready(step):
                self._begin(step)
            taken.update(step.workers)
        for robot in self._layout.robots:
            if robot not in taken and not self._see_to_battery(robot, None):
                self._send_home(robot)
        if self._alarm:
            self._alarm.cancel()
        self._alarm = self._clock.call_at(min(leaves), self._controller.announce) if leaves else None

    def _next_step(self, job: OpenJob, doing: Doing, robot: str | None) -> Step:
        record = job.record
        index = min(record.done, len(record.job.operations) - 1)
        station, seconds = record.operation(index).station, record.operation(index).seconds
        if doing == "carry":
            seconds = self._layout.drive_s(record.place, station)
        family = record.job.family if doing == "work" else None
        return Step(
            job.number, index, doing, record.place, station, seconds, robot, start=self._clock.now(), family=family
        )

    def _set_up(self, machine: str, family: str) -> None:
        """As soon as the machine is free, so that it need not keep the job waiting."""
        state, began = self._state, self._clock.now()
        state.busy[machine] = began + self._layout.setup_s(machine, state.family.get(machine), family)
        state.family[machine] = family

        async def set_up() -> None:
            await self._ask(machine, say.SetUp(family=family))
            start, end = round(began, 3), round(self._clock.now(), 3)
            self._controller.done.append(
                Bar(row=machine, label=family, kind="setup", start=start, end=end, state="done")
            )
            del state.busy[machine]
            self._controller.announce()

        self._controller.submit(set_up())

    def _see_to_load(self, robot: str, is_working: bool) -> bool:
        """Whether a free robot has a carrier on board. It delivers that of an open job, and sets any other down."""
        state, view = self._state, self._controller.robots.get(robot)
        if robot in state.busy or not (view and view.load):
            return False
        if self._seen_to.get(robot) is view:  # its answer has overtaken its next view
            return True
        if (job := state.jobs.get(int(view.load[0]))) is None:
            if is_working:
                self._seen_to[robot] = view
                self._send(robot, state.robot_at[robot])
        elif job.number not in state.under_way and job.record.may_have_carrier and not job.record.verdict:
            step = self._next_step(job, "carry", robot)
            if step.origin != step.station:
                self._seen_to[robot] = view
                self._begin(step)
        return True

    def _see_to_battery(self, robot: str, step: Step | None) -> bool:
        """Whether a free robot goes to charge instead. Others then take its trips."""
        view = self._controller.robots.get(robot)
        if not (self._charging and view and (due := self._charging.due(robot, view, step, self._clock.now()))):
            return False
        if self._seen_to.get(robot) is not view:
            self._seen_to[robot] = view
            self._send(robot, due[0].place, *due)
            if due[0].to:
                self._controller.disturbed(f"{robot} must charge")
        return True

    def _send_home(self, robot: str) -> None:
        if (home := self._layout.home(robot)) and self._state.robot_at[robot] != home:
            self._send(robot, home)

    def _send(self, robot: str, place: str, charge: Charge | None = None, seconds: float = 0.0) -> None:
        state, began, origin = self._state, self._clock.now(), self._state.robot_at[robot]
        state.busy[robot], state.robot_at[robot] = began + (seconds or self._layout.drive_s(origin, place)), place
        kind = "charge" if charge and charge.to else "drive"

        async def drive() -> None:
            if await self._give(robot, charge or say.GoTo(id=f"go to {place}", place=place)):
                view = self._controller.robots.get(robot)
                state.robot_at[robot] = (view and (view.heading or view.at)) or origin
            else:
                start, end = round(began, 3), round(self._clock.now(), 3)
                self._controller.done.append(Bar(row=robot, label=place, kind=kind, start=start, end=end, state="done"))
            del state.busy[robot]
            self._controller.announce()

        self._controller.submit(drive())

    def _begin(self, planned: Step) -> None:
        step = dataclasses.replace(planned, start=self._clock.now())
        self._state.under_way[step.job] = step
        self._state.busy |= dict.fromkeys(step.workers, step.end)
        if step.robot:
            self._state.robot_at[step.robot] = step.station
        self._controller.submit(self._see_through(self._book.open[step.job], step, planned.end))
        self._controller.changed(AboutSchedule)

    async def _see_through(self, job: OpenJob, step: Step, planned_end: float) -> None:
        controller, state, name = self._controller, self._state, job.record.job.name
        refusal = await (self._carry(job, step) if step.doing == "carry" else self._work(job, step))
        now = self._clock.now()
        if refusal is None:
            controller.done.extend(state.bars(dataclasses.replace(step, seconds=now - step.start), "done"))
            if job.record.done == len(job.record.job.operations):
                await self._ask(step.station, say.ReleaseJob(job=step.job, index=job.record.done))
                await self._book.close(job, "made")
            if now - planned_end > max(LATE_S, LATE_WALL_S * self._clock.speed):
                controller.disturbed(f"{name} is {now - planned_end:.0f} s late")
        elif refusal.startswith(say.NOT_FOUND):
            await self._book.close(job, "lost", f"Its carrier was not found at {step.origin}.")
        elif refusal.startswith(IN_DOUBT):
            reason = f"{step.robot} lost track of it between {step.origin} and {step.station}."
            await self._book.close(job, "held", reason)
        else:
            controller.need_plan()
        for worker in state.under_way.pop(step.job).workers:
            state.busy.pop(worker, None)
        state.drop_past_steps()
        if refusal is None and step.robot:
            self._send_home(step.robot)
        planned = {each.job for each in state.plan}
        if step.job not in planned and state.jobs.keys() - planned - state.under_way.keys():
            controller.need_plan()  # there is room for more
        controller.announce()

    async def _carry(self, job: OpenJob, step: Step) -> str | None:
        """Gives the refusal if the job has not been carried."""
        robot, stations = step.robot, job.record.choosing(step.station)
        await self._book.revise(job, doing="carry", robot=robot, mode=self._layout.mode, stations=stations)
        if robot is None:
            await self._clock.sleep(step.seconds)
            await self._book.revise(job, doing=None, place=step.station, by_vehicle=True)
            return None
        name = say.task_id("carry", step.job, step.index)
        task = say.CarryJob(id=name, job=step.job, index=step.index, origin=step.origin, target=step.station)
        while (refusal := await self._give(robot, task)) and not refusal.startswith((say.NOT_FOUND, IN_DOUBT)):
            view = await self._controller.insist(ROBOT, AboutRobot(), robot)
            if view.delivered == delivery(step.job, step.index, step.origin, step.station):
                refusal = None
                break
            # Only tags that have been read can tell that the job is not on board.
            may_reassign = self._may_reassign or refusal.startswith(say.TAKEN)
            if may_reassign and view.at and str(step.job) not in view.load and view.task != task.id:
                self._state.robot_at[robot] = view.heading or view.at
                break
            await self._until_available(robot)
        moved: dict[str, Any] = {}
        if not refusal:
            view = self._controller.robots.get(robot) or await self._controller.insist(ROBOT, AboutRobot(), robot)
            moved = {"place": step.station, "by_vehicle": view.is_vehicle}
        await self._book.revise(job, doing=None, robot=None, **moved)
        return refusal

    async def _work(self, job: OpenJob, step: Step) -> str | None:
        operations = job.record.job.operations
        if job.record.done == len(operations):
            return None
        is_new = job.record.doing is None
        # A robot that has jammed while it waited shows it now, when the operation can still go to another.
        if is_new and step.robot and (refusal := await self._give(step.robot, say.GoTo(id="dock", place=step.station))):
            return refusal
        chosen = {"place": step.station, "stations": job.record.choosing(step.station)}
        await self._book.revise(job, doing="work", robot=step.robot, mode=self._layout.mode, **chosen)
        about: dict[str, Any] = {"job": step.job, "index": step.index, "operation": job.record.operation(step.index)}
        about["was_carried"] = job.record.was_carried
        on_machine = self._ask(step.station, say.DoOperation(**about, family=step.family))
        if step.robot:
            task = say.TendMachine(id=say.task_id("tend", step.job, step.index), **about)
            refusal = await self._together(job, step, on_machine, self._tend(step.robot, task))
        else:
            refusal = await on_machine
        if refusal is None:
            is_last = step.index + 1 == len(operations)  # then its release is still to do
            await self._book.revise(job, done=step.index + 1, doing="work" if is_last else None, robot=None)
        return refusal

    async def _together(self, job: OpenJob, step: Step, *parts: Coroutine[Any, Any, str | None]) -> str | None:
        """The machine's part and the robot's. If one is stuck, the other goes on to its next step."""
        on_machine, on_robot = tasks = [self._controller.submit(part) for part in parts]
        _, later = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        await asyncio.wait(tasks, timeout=PARTNER_S / self._clock.speed)
        if on_robot.done() and not on_machine.done():
            await self._book.revise(job, robot=None)
            self._state.under_way[step.job] = dataclasses.replace(step, robot=None)
            self._state.busy.pop(str(step.robot), None)
        elif not on_robot.done():
            self._state.under_way[step.job] = dataclasses.replace(step, has_machine=False)
            self._state.busy.pop(step.station, None)
        self._controller.announce()
        await asyncio.wait(tasks)
        refusals: list[str | None] = [task.result() for task in sorted(tasks, key=later.__contains__)]
        return next(filter(None, refusals), None)

    async def _tend(self, robot: str, task: say.TendMachine) -> str | None:
        while (refusal := await self._give(robot, task)) and not refusal.startswith(say.NOT_FOUND):
            await self._until_available(robot)
        return refusal

    async def _until_available(self, robot: str) -> None:
        views = self._controller.robots
        await self._controller.news.until(lambda: robot in views and views[robot].available)

    async def _give(self, robot: str, task: Task) -> str | None:
        try:
            await self._controller.give(robot, task)
        except Refused as refusal:
            await self._clock.sleep(RETRY_S)
            return str(refusal)
        return None

    async def _ask(self, machine: str, task: say.DoOperation | say.ReleaseJob | say.SetUp) -> str | None:
        try:
            await self._controller.insist(MACHINE, task, machine)
        except Refused as refusal:
            return str(refusal)
        return None
