"""Random changes to a window of a plan. Each keeps every job's tasks in their order."""

import numpy as np

from optimizers.compiled import Ints, inlined
from optimizers.fleet.shop import NEAREST, NONE, ROBOT, SOONEST, TASK

# A window is a piece of a plan, with further rows in which two jobs' tasks are set aside.
_ONES, _OTHERS, WINDOW_ROWS = 2, 4, 6


@inlined
def below(count: int) -> int:
    return int(np.random.random() * count)


@inlined
def change(window: Ints, size: int, job: Ints, machine: Ints, robots: int) -> None:
    """Reassigns trips, exchanges two jobs or two tasks, or shifts a task; at times it then leaves robots open."""
    here, kind = below(size), np.random.random()
    robot = window[ROBOT, here]
    if kind < 0.1 and robot != NONE and robots > 1:
        _reassign(window, size, here, robots)
        return
    there = _rival(window, size, machine, here)
    first, last = min(here, there), max(here, there)
    if kind > 0.92:
        _exchange_jobs(window, size, job, here, below(size))
        first = 0
    elif kind > 0.7:
        if robot != NONE and window[ROBOT, there] != NONE:
            window[ROBOT, here], window[ROBOT, there] = window[ROBOT, there], robot
        other = window[TASK, there]
        _shift(window, job, here, there)
        for place in range(first, last + 1):
            if window[TASK, place] == other:
                _shift(window, job, place, here)
                break
    else:
        if robot != NONE and kind < 0.4:
            window[ROBOT, here] = below(robots)
        _shift(window, job, here, there)
    if kind > 0.92 or np.random.random() < 0.3:
        rule = NEAREST if np.random.random() < 0.6 else SOONEST
        for place in range(first, size):
            if window[ROBOT, place] != NONE:
                window[ROBOT, place] = rule


@inlined
def _reassign(window: Ints, size: int, here: int, robots: int) -> None:
    """Two robots exchange their trips over a stretch that starts here."""
    one = window[ROBOT, here]
    other = (one + 1 + below(robots - 1)) % robots
    for place in range(here, min(size, here + 1 + below(size) * below(2))):
        if window[ROBOT, place] == one:
            window[ROBOT, place] = other
        elif window[ROBOT, place] == other:
            window[ROBOT, place] = one


@inlined
def _rival(window: Ints, size: int, machine: Ints, here: int) -> int:
    """A task near by that needs the same machine, or a robot too. Passing any other would change nothing."""
    step, found = 2 * below(2) - 1, NONE
    own, carried = machine[window[TASK, here]], window[ROBOT, here] != NONE
    for _ in range(2):
        place = here + step
        while 0 <= place < size:
            if (carried and window[ROBOT, place] != NONE) or (own != NONE and machine[window[TASK, place]] == own):
                found = place
                if np.random.random() < 0.25:
                    break
            place += step
        if found != NONE:
            return found
        step = -step
    return below(size)


@inlined
def _shift(window: Ints, job: Ints, here: int, there: int) -> None:
    """Moves a task, pushing along those of its own job that are in the way."""
    step = 1 if there > here else -1
    own, tail = job[window[TASK, here]], here
    for head in range(here + step, there + step, step):
        task, robot = window[TASK, head], window[ROBOT, head]
        if job[task] != own:
            for place in range(head, tail, -step):
                window[TASK, place], window[ROBOT, place] = window[TASK, place - step], window[ROBOT, place - step]
            window[TASK, tail], window[ROBOT, tail] = task, robot
            tail += step


@inlined
def _exchange_jobs(window: Ints, size: int, job: Ints, here: int, there: int) -> None:
    """The tasks of two jobs take each other's places, as far as both have any."""
    one, other = job[window[TASK, here]], job[window[TASK, there]]
    ones, others = 0, 0
    for place in range(size):
        owner = job[window[TASK, place]]
        if owner == one:
            window[_ONES, ones], window[_ONES + 1, ones] = window[TASK, place], window[ROBOT, place]
            ones += 1
        elif owner == other:
            window[_OTHERS, others], window[_OTHERS + 1, others] = window[TASK, place], window[ROBOT, place]
            others += 1
    next_one, next_other = 0, 0
    for place in range(size):
        owner = job[window[TASK, place]]
        if owner in (one, other):
            if next_one == ones or (owner == one and next_other < others):
                window[TASK, place], window[ROBOT, place] = window[_OTHERS, next_other], window[_OTHERS + 1, next_other]
                next_other += 1
            else:
                window[TASK, place], window[ROBOT, place] = window[_ONES, next_one], window[_ONES + 1, next_one]
                next_one += 1
