"""The job shop's mission controller."""

import contextlib
import itertools
from collections.abc import Callable, Iterator

from agents.management.ontology.backlog import Backlog
from agents.management.ontology.corrections import CANCELLED, Withdrawal
from agents.management.ontology.ledger import LedgerEntry
from agents.management.ontology.machines import MACHINE, Activity, MachineStatus, Status
from agents.management.open_work import Source
from agents.mobile.controller import MissionController
from agents.mobile.fleet import messages as say
from agents.mobile.fleet.dispatcher import Dispatcher
from agents.mobile.fleet.jobs import JobRecord, TimedJob
from agents.mobile.fleet.open_work import OpenJob, OpenJobs
from agents.mobile.fleet.settings import ShopPlanning
from agents.mobile.fleet.state import ShopState
from agents.mobile.fleet.stocktaking import Stocktaking
from agents.mobile.messages import PLANNER, ROBOT, Bar, RobotView
from agents.platform.acl import Done, Refused
from agents.platform.agent import Platform, handles
from reactive.mobile.fleet.layout import Layout


class ShopController(MissionController):
    """Takes jobs in, hears how the machines and robots are, and has plans made for the dispatcher to follow."""

    def __init__(
        self,
        platform: Platform,
        layout: Layout,
        planning: ShopPlanning,
        arrivals: Source[TimedJob],
        side_tasks_done: Callable[[], None],
    ) -> None:
        super().__init__(platform, planning)
        self._layout, self._planning = layout, planning
        self._arrivals, self._side_tasks_done = arrivals, side_tasks_done
        self._book = OpenJobs(self, self._job_added)
        self._book.withdraw = self._withdraw
        self.state = ShopState(layout, planning, self._book.open)
        self._dispatcher = Dispatcher(self, self._book, self.state, may_reassign=planning.replan)
        self._replans = itertools.count(1)
        self._working: set[str] = set()
        self._stocktaking = Stocktaking(self, self._book, self.state, lambda: self._working)
        self._is_loaded = self._has_compared = self._may_take_jobs = self._has_first_batch = self._has_waited = False

    async def setup(self) -> None:
        await super().setup()
        self.follow(MACHINE, MachineStatus(), self._note_machine, only=self._layout.machines)
        if self._layout.mode == "side_task":
            self.follow(ROBOT, say.AboutSideTask(), self._note_side_task, only=self._layout.robots)
        self.submit(self._take_jobs())
        self.submit(self._wait_for_everyone())
        self.repeat(self._compare_with_shop)
        self.repeat(self._dispatch)

    @handles
    async def place_job(self, request: say.PlaceJob) -> LedgerEntry:
        for _, cause in request.job.unknown_places(self._layout):
            raise Refused(cause)
        await self.news.until(lambda: self._may_take_jobs)
        return await self._book.add(JobRecord.of(request.job), f"placed {request.key}")

    @handles
    async def rush_job(self, request: say.RushJob) -> Done:
        await self.news.until(lambda: self._is_loaded)
        if (job := self._book.open.get(request.number)) is None or job.record.verdict:
            raise Refused(f"there is no job {request.number} in the shop")
        await self._book.revise(job, job=job.record.job.model_copy(update={"urgent": True}))
        self.disturbed(f"{job.record.job.name} is urgent")
        return Done()

    def can_plan(self) -> bool:
        return self._has_first_batch and self._has_waited and self._has_compared

    async def make_plan(self) -> None:
        """Until the new plan is there, the old one is followed."""
        state, layout = self.state, self._layout
        state.drop_past_steps()
        kept, working = ([], self._working) if self._planning.replan else (state.plan, set(layout.machine_names()))
        request = state.request(self.clock.now(), kept, working)
        steps = (await self.insist(PLANNER, request)).steps if any(request.ranks) else request.kept
        ahead, is_whole = state.still_possible(steps)
        state.plan = state.timeline(self.clock.now()).follow(ahead, layout)
        if not is_whole:
            self.need_plan()
        self._warn()

    async def replanned(self, cause: str) -> None:
        await self._book.note_replan(f"{self.incarnation} {next(self._replans)}", cause)

    def bars(self) -> Iterator[Bar]:
        state = self.state
        for step in state.under_way.values():
            if step.job in state.jobs:
                yield from state.bars(step, "running")
        for step in filter(state.is_ahead, state.plan):
            yield from state.bars(step, "planned")

    def backlog(self) -> Backlog:
        return Backlog(waiting=len(self._book.open) or int(self._book.lag.is_behind))

    def robot_changed(self, name: str, before: RobotView | None, view: RobotView | None) -> None:
        if name in self._layout.robots:
            if view and view.at and not (before and before.available) and name not in self.state.busy:
                self.state.robot_at[name] = view.heading or view.at
            self._stocktaking.note_task(name, say.job_of(view.task) if view else None)
            self._note_working(name, bool(view and view.available))

    def _note_machine(self, name: str, status: Status | None) -> None:
        self._stocktaking.note_task(name, status.workpiece if status else None)
        is_running = status and status.activity not in (Activity.STOPPED, Activity.FAULTED, Activity.RESTING)
        self._note_working(name, bool(status and is_running and status.in_service))

    def _note_working(self, name: str, is_working: bool) -> None:
        if is_working != (name in self._working):
            self._working ^= {name}
            if is_working:
                self._stocktaking.want()
            self.disturbed(f"{name} is {'back in' if is_working else 'out of'} service")
            self._warn()
            self.announce()

    def _warn(self) -> None:
        broken = [name for name in self._layout.machine_names() if name not in self._working]
        self.warning = f"Out of service: {', '.join(broken)}." if broken and self._has_waited else ""

    def _note_side_task(self, name: str, side_task: say.SideTask | None) -> None:
        if side_task:
            self.state.side_task_s[name] = side_task.left_s
            if not any(self.state.side_task_s.values()):
                self._side_tasks_done()

    def _job_added(self, job: OpenJob) -> None:
        self._stocktaking.note_added(job.number)
        self.news.fire()
        if not job.record.verdict and (reason := job.record.misfit(self._layout)):
            job.record = job.record.model_copy(update={"verdict": "held", "reason": reason})
        if job.record.verdict:
            if not job.is_withdrawn:
                self.submit(self._book.close(job, job.record.verdict))
            return
        new = job.record.job
        # A full plan has no room for it, and is made anew when one of its jobs is through.
        if new.urgent or len({step.job for step in self.state.plan}) < self._planning.jobs:
            self.disturbed(f"{new.name} is new{' and urgent' if new.urgent else ''}")
            self.need_plan()

    def _withdraw(self, job: OpenJob, withdrawal: Withdrawal) -> None:
        """The step that was given out is seen through, and no other begins."""

        def is_at_rest() -> bool:
            return job.number not in self.state.under_way and (self._has_compared or not job.record.doing)

        async def see_out() -> None:
            await self.news.until(is_at_rest)
            record = job.record
            if withdrawal.verdict == CANCELLED and record.may_have_carrier and record.place in self._layout.machines:
                with contextlib.suppress(Refused):  # then its carrier is elsewhere, and stays for a person
                    await self.insist(MACHINE, say.ReleaseJob(job=job.number, index=record.done), record.place)
            await self._book.close(job, withdrawal.verdict)
            self.disturbed(f"{record.job.name} is {withdrawal.verdict}")
            self.need_plan()
            self.announce()

        job.is_withdrawn = True
        job.record = job.record.model_copy(update={"verdict": withdrawal.verdict, "reason": withdrawal.reason})
        self.submit(see_out())

    async def _take_jobs(self) -> None:
        def first_batch_in() -> None:
            self._has_first_batch = True
            self.news.fire()

        await self._book.load()
        self._is_loaded = True
        self.news.fire()
        # A job that comes sooner may get the number of an old carrier, and must then be entered again.
        await self.news.within(2 * self.timing.reply_s, lambda: self._has_compared)
        self._may_take_jobs = True
        self.news.fire()
        await self._book.take_arrivals(self._arrivals, first_batch_in)

    async def _wait_for_everyone(self) -> None:
        """The first plan should not leave out a machine that is only slower to start."""
        everyone = set(self._layout.machine_names())
        await self.news.within(2 * self.timing.reply_s, lambda: self._working == everyone)
        self._has_waited = True
        self.news.fire()

    async def _compare_with_shop(self) -> None:
        """No job moves before it has been compared once."""
        await self.news.until(lambda: self._is_loaded and self._has_waited)
        await self._stocktaking.compare_when_wanted()
        if not self._has_compared:
            for job in self._book.open.values():
                if job.is_withdrawn or not job.record.verdict:
                    self._dispatcher.resume(job)
        self._has_compared = True
        if any(step.job not in self.state.jobs for step in self.state.plan):
            self.need_plan()  # there is room for more
        self.announce()

    async def _dispatch(self) -> None:
        if self.has_plan:
            self._dispatcher.dispatch(self._working)
        await self.news.next()
