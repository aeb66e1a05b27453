"""The baseline: the genetic algorithm of Dang's thesis, chapter 3, with its parameters.

A chromosome has two rows: the order of the operations, each named by its first task, and their robots by task.
"""

import random

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.fleet.cuts import Cut, blank_cut, replay
from optimizers.fleet.moves import below
from optimizers.fleet.race import Race
from optimizers.fleet.shop import NONE, ROBOT, TASK, Plan, Shop

_POPULATION, _CROSSOVER, _MUTATION, _PATIENCE = 100, 0.8, 0.1, 100


def random_plan(shop: Shop, rng: random.Random) -> Plan:
    """Job after job with random robots: a start that owes nothing to the other methods."""
    robots = [NONE if origin == NONE else rng.randrange(len(shop.robot_start)) for origin in shop.origin]
    return np.array([range(len(robots)), robots], np.int64)


def evolve(race: Race, rng: random.Random) -> None:
    """Stops when the best has long stood still. Under a time limit it then starts again, so as to use all of it."""
    generator = np.random.default_rng(rng.getrandbits(64))
    _run(race, generator)
    while race.is_timed and not race.over:
        _run(race, generator)


def _run(race: Race, rng: np.random.Generator) -> None:
    shop, cut = race.shop, blank_cut(race.shop)
    plan, began_s = np.zeros((2, len(shop.job)), np.int64), np.zeros(len(shop.job))
    # An operation with its trip is one gene.
    genes = np.flatnonzero(np.append(True, shop.machine[:-1] != NONE))
    # The second half is room for the offspring.
    pool = np.tile(_random_chromosomes(shop, genes, rng), (2, 1, 1))
    makespans_s = np.full(len(pool), np.inf)
    fresh, best_s, idle = range(_POPULATION), np.inf, 0
    while idle < _PATIENCE:
        _rate(shop, cut, pool[fresh.start : fresh.stop], len(genes), plan, began_s, makespans_s[fresh.start :])
        ranks = np.argsort(makespans_s, kind="stable")
        pool, makespans_s = pool[ranks], makespans_s[ranks]
        best_s, idle = (makespans_s[0], 0) if makespans_s[0] < best_s else (best_s, idle + 1)
        if race.over:
            break
        fitness = makespans_s[_POPULATION - 1] - makespans_s[:_POPULATION]
        parents = rng.choice(_POPULATION, _POPULATION, p=fitness / fitness.sum() if fitness.any() else None)
        _breed(shop, pool, parents, len(genes), int(rng.integers(2**31)))
        fresh = range(_POPULATION, len(pool))
    _rate(shop, cut, pool[:1], len(genes), plan, began_s, makespans_s)
    race.offer(plan)


def _random_chromosomes(shop: Shop, genes: Ints, rng: np.random.Generator) -> Ints:
    """Exponential waits have no memory, so each eligible operation is as likely as any other to come next."""
    clock = rng.exponential(size=(_POPULATION, len(genes))).cumsum(axis=1)
    opening = np.searchsorted(shop.job[genes], shop.job[genes])
    clock -= np.pad(clock, ((0, 0), (1, 0)))[:, opening]
    chromosomes = np.zeros((_POPULATION, 2, len(shop.job)), np.int64)
    chromosomes[:, TASK, : len(genes)] = genes[np.argsort(clock, axis=1, kind="stable")]
    robots = rng.integers(max(1, len(shop.robot_start)), size=(_POPULATION, len(shop.job)))
    chromosomes[:, ROBOT] = np.where(shop.origin == NONE, NONE, robots)
    return chromosomes


@kernel
def _rate(shop: Shop, cut: Cut, pool: Ints, genes: int, plan: Plan, began_s: Floats, makespans_s: Floats) -> None:
    """Leaves the last chromosome's plan in `plan`."""
    for member in range(len(pool)):
        place = 0
        for gene in range(genes):
            first = pool[member, TASK, gene]
            for task in range(first, first + 1 + (shop.machine[first] == NONE)):
                plan[TASK, place], plan[ROBOT, place] = task, pool[member, ROBOT, task]
                place += 1
        replay(shop, cut, plan, place, began_s)
        makespans_s[member] = 0.0
        for end_s in cut.job_s:
            makespans_s[member] = max(makespans_s[member], end_s)
        if shop.returns_home:
            for end_s in cut.side_s:
                makespans_s[member] = max(makespans_s[member], end_s)


@kernel
def _breed(shop: Shop, pool: Ints, parents: Ints, genes: int, seed: int) -> None:
    np.random.seed(seed)
    coins = np.zeros(genes, np.int64)
    for pair in range(0, _POPULATION, 2):
        mother, father = pool[parents[pair]], pool[parents[pair + 1]]
        crosses = np.random.random() < _CROSSOVER
        for gene in range(genes):
            coins[gene] = below(4) if crosses else 0
        _cross(mother, father, pool[_POPULATION + pair], coins)
        _cross(father, mother, pool[_POPULATION + pair + 1], coins)
        for child in range(_POPULATION + pair, _POPULATION + pair + 2):
            _mutate(shop, pool[child], genes)


@kernel
def _cross(one: Ints, other: Ints, child: Ints, coins: Ints) -> None:
    """Uniform crossover: each gene is the next operation of either parent that the child still lacks.

    One bit of its coin chooses that parent, and another the parent that gives the robot.
    """
    taken = np.zeros(child.shape[1], np.bool_)
    next_one = next_other = 0
    for gene in range(len(coins)):
        while taken[one[TASK, next_one]]:
            next_one += 1
        while taken[other[TASK, next_other]]:
            next_other += 1
        task = other[TASK, next_other] if coins[gene] & 1 else one[TASK, next_one]
        taken[task], child[TASK, gene] = True, task
        child[ROBOT, task] = other[ROBOT, task] if coins[gene] & 2 else one[ROBOT, task]


@kernel
def _mutate(shop: Shop, child: Ints, genes: int) -> None:
    if np.random.random() < _MUTATION:
        here, there = below(genes), below(genes)
        child[TASK, here], child[TASK, there] = child[TASK, there], child[TASK, here]
        # The repair: each job's operations keep their places, but in working order.
        next_task = shop.first_task.copy()
        for gene in range(genes):
            job = shop.job[child[TASK, gene]]
            child[TASK, gene] = next_task[job]
            next_task[job] += 1 + (shop.machine[next_task[job]] == NONE)
    if np.random.random() < _MUTATION:
        task = child[TASK, below(genes)]
        if child[ROBOT, task] != NONE:
            child[ROBOT, task] = below(len(shop.robot_start))
