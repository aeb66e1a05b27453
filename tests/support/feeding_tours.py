"""Small feeding problems, and their optimum by trying every tour."""

import math
import random

from optimizers.feeding import Problem


def feeder(name, **fields):
    return {"name": name, "max_parts": 20, "min_parts": 10, "seconds_per_part": 10, "work_s": 5} | fields


def cell(*feeders, **fields):
    """As a file holds it, with 10 s between any two places."""
    places = range(len(feeders) + 1)
    travel_s = [[10 * (a != b) for b in places] for a in places]
    return {
        "capacity": 2,
        "horizon_s": 200,
        "warehouse": {"work_s": 8},
        "feeders": feeders,
        "travel_s": travel_s,
    } | fields


def small(seed, windows):
    """Three to seven refills from any state, over a table in which a detour may be quicker than the direct way."""
    rng = random.Random(seed)
    while True:
        feeders = [
            feeder(
                f"F{number}",
                min_parts=rng.randint(4, 14),
                seconds_per_part=rng.uniform(4, 12),
                work_s=rng.randint(0, 9),
                level=rng.choice([None, rng.uniform(6, 20)]),
                urgent=rng.random() < 0.15,
            )
            for number in range(rng.randint(2, 4))
        ]
        places, capacity = range(len(feeders) + 1), rng.randint(1, 4)
        robot = {"at": rng.choice(feeders)["name"], "carriers": rng.randint(0, capacity), "free_s": rng.uniform(0, 20)}
        problem = Problem.model_validate(
            cell(
                *feeders,
                capacity=capacity,
                horizon_s=rng.randint(60, 250),
                travel_s=[[rng.uniform(1, 35) * (a != b) for b in places] for a in places],
                windows=windows,
                travel_weight=rng.choice([0, 0.2, 0.8, 1]),
                robot=rng.choice([{}, robot]),
            )
        )
        if 3 <= sum(one.refills(problem.horizon_s) for one in problem.feeders) <= 7:
            return problem


def least_cost(problem):
    """Infinite if there is no tour."""
    travel_s, feeders = problem.travel_s, dict(enumerate(problem.feeders, 1))
    weight = 1 if problem.windows == "hard" else problem.travel_weight

    def onward(here, carriers, now_s, left, opens_s, urgent):
        if not any(left.values()):
            return weight * travel_s[here][0]
        costs, urgent_s = [math.inf], min((opens_s[place] for place in urgent), default=math.inf)
        for place in (place for place in left if left[place]):
            one = feeders[place]
            ways = [(travel_s[here][place], 0, carriers)] if carriers else []
            if not carriers or now_s < urgent_s:
                ways.append((travel_s[here][0] + travel_s[0][place], problem.warehouse.work_s, problem.capacity))
            for leg_s, load_s, on_board in ways:
                start_s = max(now_s + leg_s + load_s, opens_s[place])
                late_s = max(0, start_s - opens_s[place] - one.reserve_s)
                if (late_s and problem.windows == "hard") or (place not in urgent and start_s >= urgent_s):
                    continue
                next_s = one.period_s + (start_s if problem.windows == "moving" else opens_s[place] + late_s)
                after = left | {place: left[place] - 1}, opens_s | {place: next_s}, urgent - {place}
                rest = onward(place, on_board - 1, start_s + one.work_s, *after)
                costs.append(weight * leg_s + (1 - weight) * late_s + rest)
        return min(costs)

    left = {place: one.refills(problem.horizon_s) for place, one in feeders.items()}
    opens_s = {place: one.first_opens_s for place, one in feeders.items()}
    urgent = {place for place, one in feeders.items() if one.urgent and left[place]}
    robot = problem.robot
    return onward(problem.places.index(robot.at), robot.carriers, robot.free_s, left, opens_s, urgent)
