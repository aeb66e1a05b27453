"""The shop as a CP-SAT model."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolverSolutionCallback, IntervalVar, IntVar, LinearExpr

from optimizers.compiled import Floats, Ints
from optimizers.fleet.dispatching import with_robots
from optimizers.fleet.shop import NONE, Plan, Shop


class ShopModel:
    """Until `route` has been run through, it only knows how many robots there are, and so is good for a bound."""

    def __init__(self, shop: Shop, horizon: int, steps: Callable[[Floats], Ints]) -> None:
        self.model, self._shop, self._horizon = CpModel(), shop, horizon
        self._travel, self._free, self._side = map(steps, (shop.travel_s, shop.robot_free_s, shop.side_task_s))
        self._carry, self._work = steps(shop.carry_s).tolist(), steps(shop.work_s).tolist()
        self._makespan = self._time()
        self._trips: list[int] = np.flatnonzero(shop.origin != NONE).tolist()
        self._pickup = {task: self._time() for task in self._trips}
        self._start = {task: self._time() for task in np.flatnonzero(shop.machine != NONE).tolist()}
        self._takes: dict[tuple[int, int], IntVar] = {}  # robot and trip; in a route, its first trip only
        self._follows: dict[tuple[int, int], IntVar] = {}
        self._keep_jobs_in_order(steps(shop.job_ready_s).tolist())
        self._keep_machines_apart(steps(shop.station_free_s).tolist())
        self._share_the_fleet()
        self.model.minimize(self._makespan)

    def _time(self) -> IntVar:
        return self.model.new_int_var(0, max(self._horizon, 0), "")

    def _begin(self, task: int) -> IntVar:
        return self._pickup[task] if task in self._pickup else self._start[task]

    def _end(self, task: int) -> LinearExpr:
        begin, length = (self._start, self._work) if task in self._start else (self._pickup, self._carry)
        return begin[task] + int(length[task])

    def _keep_jobs_in_order(self, ready: list[int]) -> None:
        for job, now in enumerate(map(LinearExpr.constant, ready)):
            for task in range(self._shop.first_task[job], self._shop.first_task[job + 1]):
                self.model.add(self._begin(task) >= now)
                if task in self._pickup and task in self._start:
                    self.model.add(self._start[task] >= self._pickup[task] + self._carry[task])
                now = self._end(task)
            self.model.add(self._makespan >= now)

    def _keep_machines_apart(self, free: list[int]) -> None:
        spans: dict[int, list[IntervalVar]] = defaultdict(list)
        for task, start in self._start.items():
            machine = self._shop.machine[task]
            self.model.add(start >= free[machine])
            spans[machine].append(self.model.new_fixed_size_interval_var(start, self._work[task], ""))
        for own in spans.values():
            self.model.add_no_overlap(own)

    def _share_the_fleet(self) -> None:
        shop, spans = self._shop, []
        for task in self._trips:
            out = back = 0
            if shop.returns_home:
                out = int(self._travel[shop.robot_start, shop.origin[task]].min())
                back = int(self._travel[shop.station[task], shop.robot_start].min())
            busy = out + self._carry[task] + self._work[task] + back
            self.model.add(self._pickup[task] - out >= int(self._free.min()))
            spans.append(self.model.new_fixed_size_interval_var(self._pickup[task] - out, busy, ""))
        self.model.add_cumulative(spans, [1] * len(spans), len(self._free))

    def route(self) -> Iterator[None]:
        """Gives every trip a robot, pausing often so that the caller can watch the clock."""
        if self._shop.returns_home:
            return self._round_trips()
        return self._routes() if self._has_shortcuts() else self._pairs()

    def _has_shortcuts(self) -> bool:
        """Whether a robot could get somewhere sooner by making a trip on the way."""
        legs = {(self._shop.origin[task], self._shop.station[task]) for task in self._trips}
        travel = self._travel
        return any((travel[:, [origin]] + travel[origin, end] + travel[end] < travel).any() for origin, end in legs)

    def _pairs(self) -> Iterator[None]:
        """Keeps any two trips of a robot apart. That proves more than routes do, but it rules out shortcuts."""
        shop, model, robots = self._shop, self.model, range(len(self._free))
        for number, (task, pickup) in enumerate(self._pickup.items()):
            fetch = self._travel[:, shop.origin[task]].tolist()
            for robot in robots:
                takes = self._takes[robot, task] = model.new_bool_var("")
                model.add(pickup >= int(self._free[robot]) + fetch[shop.robot_start[robot]]).only_enforce_if(takes)
            model.add_exactly_one(self._takes[robot, task] for robot in robots)
            for other in self._trips[:number]:
                after, before = model.new_bool_var(""), model.new_bool_var("")
                model.add(pickup >= self._end(other) + fetch[shop.station[other]]).only_enforce_if(after)
                back = int(self._travel[shop.station[task], shop.origin[other]])
                model.add(self._pickup[other] >= self._end(task) + back).only_enforce_if(before)
                for robot in robots:
                    model.add_bool_or(~self._takes[robot, task], ~self._takes[robot, other], after, before)
            yield

    def _round_trips(self) -> Iterator[None]:
        shop, model = self._shop, self.model
        for robot, home in enumerate(shop.robot_start):
            spans, away = [], []
            for task in self._trips:
                out, back = int(self._travel[home, shop.origin[task]]), int(self._travel[shop.station[task], home])
                takes = self._takes[robot, task] = model.new_bool_var("")
                leave, length = self._pickup[task] - out, out + self._carry[task] + back
                model.add(leave >= int(self._free[robot])).only_enforce_if(takes)
                spans.append(model.new_optional_fixed_size_interval_var(leave, length, takes, ""))
                away.append(length * takes)
            model.add_no_overlap(spans)
            model.add(self._makespan >= int(self._free[robot] + self._side[robot]) + sum(away))
            yield
        for task in self._trips:
            model.add_exactly_one(self._takes[robot, task] for robot in range(len(self._free)))

    def _routes(self) -> Iterator[None]:
        """Each route leaves a common depot, node 0, through its robot's own node."""
        shop, model, robots = self._shop, self.model, len(self._free)
        node = {task: number for number, task in enumerate(self._trips, robots + 1)}
        arcs = [(0, robot + 1, model.new_constant(1)) for robot in range(robots)]
        arcs += [(last, 0, model.new_bool_var("")) for last in range(1, robots + len(node) + 1)]
        for task, pickup in self._pickup.items():
            fetch = self._travel[:, shop.origin[task]].tolist()
            for robot, at in enumerate(shop.robot_start):
                takes = self._takes[robot, task] = model.new_bool_var("")
                model.add(pickup >= int(self._free[robot]) + fetch[at]).only_enforce_if(takes)
                arcs.append((robot + 1, node[task], takes))
            for earlier in self._trips:
                if earlier < task or shop.job[earlier] != shop.job[task]:
                    follows = self._follows[earlier, task] = model.new_bool_var("")
                    model.add(pickup >= self._end(earlier) + fetch[shop.station[earlier]]).only_enforce_if(follows)
                    arcs.append((node[earlier], node[task], follows))
            yield
        if arcs:
            model.add_multiple_circuit(arcs)

    def plan(self, solution: CpSolverSolutionCallback) -> Plan:
        tasks, value = len(self._work), solution.value
        robots, turn = np.full(tasks, NONE), np.zeros(tasks, np.int64)
        successor = dict(pair for pair, follows in self._follows.items() if value(follows))
        for robot, task in (pair for pair, takes in self._takes.items() if value(takes)):
            robots[task] = robot
            while task in successor:
                robots[successor[task]], turn[successor[task]] = robot, turn[task] + 1
                task = successor[task]
        ends = [value(self._end(task)) for task in range(tasks)]
        begins = [value(self._start[task] if task in self._start else self._pickup[task]) for task in range(tasks)]
        # Among tasks that take no time, neither a robot's order nor a job's shows in the times.
        for task in np.flatnonzero(self._shop.job[1:] == self._shop.job[:-1]).tolist():
            turn[task + 1] = max(turn[task + 1], turn[task])
        return with_robots(self._shop, np.lexsort(np.array([turn, ends, begins])), robots)
