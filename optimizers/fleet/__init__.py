"""Schedules a job shop's machines together with the mobile robots that serve them, for the least makespan."""

from optimizers.fleet.checker import check
from optimizers.fleet.models import Job, Method, Operation, Problem, Result, Robot
from optimizers.fleet.solver import solve, warm_up

__all__ = ["Job", "Method", "Operation", "Problem", "Result", "Robot", "check", "solve", "warm_up"]
