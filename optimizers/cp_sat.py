"""Runs OR-Tools' CP-SAT as one of the searches of a race."""

from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from optimizers.race import BaseRace

_LOOK_S = 0.005


def solver_for(race: BaseRace, seed: int, *, share: float, work: float, workers: int) -> cp_model.CpSolver:
    """Gets a `share` of the time left. Without a limit it gets `work` on one thread, so that the result repeats."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.random_seed, settings.catch_sigint_signal = seed, False
    if race.is_timed:
        settings.num_workers, settings.max_time_in_seconds = workers, max(share * race.left_s, 0.0)
    else:
        settings.num_workers, settings.max_deterministic_time = 1, work
    return solver


def run(
    race: BaseRace,
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    on_solution: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """Solves on another thread, which leaves this one to hear Ctrl-C and to see the race called off."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model, on_solution)
        try:
            while not running.done() and not race.called_off:
                wait([running], _LOOK_S)
        finally:
            while not running.done():  # CP-SAT does not hear it before it has begun
                solver.stop_search()
                wait([running], _LOOK_S)
        return running.result()
