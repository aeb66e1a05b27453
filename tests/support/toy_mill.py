"""The mill's physics without agents, so that a policy can work a shift in about a second."""

import collections
import math
from dataclasses import dataclass

from optimizers.dispatch import Job, Line, Situation, Slot, Transit

TRANSIT = Transit(feeder_s=3.0, infeed_s=0.0, turner_s=4.0, outfeed_s=2.0, hand_over_s=0.0)


@dataclass
class Stay:
    job: Job
    expected_s: float
    ends_s: float
    pace: float


class ToyMill:
    """`pace(line, station, now)` multiplies the time of the work that starts then; infinity is a silent jam."""

    def __init__(self, policy, jobs, lines=3, stacks=6, height=10, scanner_s=5.0, transit=TRANSIT, pace=None):
        self.policy, self.height, self.scanner_s, self.transit = policy, height, scanner_s, transit
        self.pace = pace or (lambda line, station, now: 1.0)
        self.supply = collections.deque(jobs)
        self.stacks = [[] for _ in range(stacks)]
        self.lines = {f"line{number}": [None] * 4 for number in range(1, lines + 1)}
        self.out_of_service = set()
        self.scanner = self.feeder = None
        self.now = self.outfeed_free_s = self.robot_s = self.longest_wait_s = 0.0
        self.left = []  # serials
        self.good = 0

    @property
    def busy_share(self):
        return self.robot_s / (2 * len(self.lines) * self.now)

    def run(self, until_s=math.inf):
        """Ends early when nothing more can happen."""
        while True:
            self._move_lines()
            while self._decide():
                self._move_lines()
            stays = [self.scanner, self.feeder, *(stay for line in self.lines.values() for stay in line)]
            moments = [self.outfeed_free_s, *(stay.ends_s for stay in stays if stay)]
            following = min((moment for moment in moments if moment > self.now), default=math.inf)
            if following == math.inf:
                return self
            self.now = min(following, until_s)
            if following > until_s:
                return self

    def _situation(self):
        lines = tuple(self._line(name) for name in self.lines if name not in self.out_of_service)
        return Situation(self.now, tuple(map(tuple, self.stacks)), self.height, None, self._slot(self.feeder), lines)

    def _line(self, name):
        stays = self.lines[name]
        due_s = min((stay.expected_s for stay in stays if stay and stay.ends_s > self.now), default=math.inf)
        return Line(name, *map(self._slot, stays), due_s)

    def _slot(self, stay):
        """Robots report every patch, so only the work that is still to do is misjudged."""
        if stay is None:
            return None
        left_s = (stay.ends_s - self.now) / stay.pace if stay.pace < math.inf else 0.0
        return Slot(stay.job, self.now + left_s)

    def _stay(self, job, seconds, pace=1.0):
        return Stay(job, self.now + seconds, self.now + seconds * pace, pace)

    def _is_done(self, stay):
        return stay is not None and stay.ends_s <= self.now

    def _move_lines(self):
        for name, line in self.lines.items():
            if self._is_done(line[3]) and self.outfeed_free_s <= self.now:
                job, line[3] = line[3].job, None
                self.outfeed_free_s = self.now + self.transit.outfeed_s
                self.robot_s += job.top_s + job.bottom_s
                self.left.append(job.serial)
                self.good += 1
            for station in (3, 2, 1):
                if line[station] is None and self._is_done(line[station - 1]):
                    job, line[station - 1] = line[station - 1].job, None
                    seconds = (job.top_s, self.transit.turner_s, job.bottom_s)[station - 1]
                    line[station] = self._stay(job, seconds, self.pace(name, station, self.now))

    def _decide(self):
        if self.scanner is None and self.supply:
            self.scanner = self._stay(self.supply.popleft(), self.scanner_s)
        return self._deliver() or self._stack() or self._release()

    def _deliver(self):
        if not self._is_done(self.feeder):
            return False
        job = self.feeder.job
        if not job.needs_line:
            self.left.append(job.serial)
        elif name := self.policy.choose_line(self._situation(), job):
            assert name not in self.out_of_service
            assert self.lines[name][0] is None
            self.lines[name][0] = self._stay(job, self.transit.infeed_s)
        else:
            return False
        self.feeder = None
        return True

    def _stack(self):
        if not self._is_done(self.scanner):
            return False
        stack = self.policy.choose_stack(self._situation(), self.scanner.job)
        if stack is None:
            return False
        assert stack >= 0
        assert len(self.stacks[stack]) < self.height
        self.stacks[stack].append(self.scanner.job._replace(waiting_since_s=self.now))
        self.scanner = None
        return True

    def _release(self):
        if self.feeder or (stack := self.policy.choose_release(self._situation())) is None:
            return False
        assert stack >= 0
        job = self.stacks[stack].pop()
        self.longest_wait_s = max(self.longest_wait_s, self.now - job.waiting_since_s)
        self.feeder = self._stay(job, self.transit.feeder_s)
        return True
