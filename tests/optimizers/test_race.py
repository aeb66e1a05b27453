import os
import signal
import threading

import pytest
from ortools.sat.python import cp_model

from optimizers import cp_sat
from optimizers.race import BaseRace
from optimizers.stop import Deadline


class Endless(BaseRace):
    proved = False


class AtFirstSolution(cp_model.CpSolverSolutionCallback):
    def __init__(self, act):
        super().__init__()
        self.act, self.met = act, False

    def on_solution_callback(self):
        if not self.met:
            self.met = True
            self.act()


def shortest_ruler(race, at_first_solution):
    """A Golomb ruler of 14 marks is quickly found, and takes days to prove shortest."""
    model = cp_model.CpModel()
    marks = [model.new_int_var(0, 400, "") for _ in range(14)]
    gaps = []
    for index, mark in enumerate(marks):
        for earlier in marks[:index]:
            gaps.append(model.new_int_var(1, 400, ""))
            model.add(gaps[-1] == mark - earlier)
    model.add_all_different(gaps)
    model.minimize(marks[-1])
    solver = cp_sat.solver_for(race, 0, share=1.0, work=1e9, workers=1)
    return cp_sat.run(race, solver, model, AtFirstSolution(at_first_solution))


def test_the_end_of_the_first_search_ends_cp_sat_beside_it():
    race, found, statuses = Endless(Deadline()), threading.Event(), []
    with race.beside(lambda: statuses.append(shortest_ruler(race, found.set))):
        found.wait()
    assert statuses == [cp_model.FEASIBLE]


def test_ctrl_c_ends_cp_sat():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            shortest_ruler(Endless(Deadline()), lambda: os.kill(os.getpid(), signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_failure_on_the_second_thread_is_raised():
    with pytest.raises(ZeroDivisionError), Endless(Deadline()).beside(lambda: 1 / 0):
        pass
