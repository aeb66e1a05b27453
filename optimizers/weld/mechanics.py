"""The arm's Lagrangian as a CasADi expression, since Pinocchio's wheel has no symbolic side."""

import casadi
import numpy as np

from optimizers.compiled import Floats
from optimizers.weld.geometry import GRAVITY
from optimizers.weld.station import Station


def lagrangian_gradients(station: Station) -> casadi.Function:
    """Maps joint positions and speeds to the Lagrangian's gradients by each."""
    shape = station.shape
    q, speeds = casadi.SX.sym("q", station.joints), casadi.SX.sym("speeds", station.joints)
    # All in the frame of the body at hand.
    spin, velocity, up, height = casadi.SX.zeros(3), casadi.SX.zeros(3), casadi.SX([0, 0, 1]), casadi.SX(0)
    lagrangian = casadi.SX(0)
    for joint in range(station.joints):
        axis, back = _tidy(shape.axes[joint]), _tidy(shape.placements[joint, :, :3].T)
        offset = _tidy(shape.placements[joint, :, 3])
        if shape.slides[joint]:
            offset = offset + back.T @ axis * q[joint]
        else:
            along = axis @ axis.T
            across = casadi.cos(q[joint]) * (_tidy(np.eye(3)) - along) - casadi.sin(q[joint]) * casadi.skew(axis)
            back = (along + across) @ back
        height += casadi.dot(up, offset)
        spin, velocity, up = back @ spin, back @ (velocity + casadi.cross(spin, offset)), back @ up
        if shape.slides[joint]:
            velocity += axis * speeds[joint]
        else:
            spin += axis * speeds[joint]
        body = station.arm.model.inertias[joint + 1]
        centre = _tidy(body.lever)
        kinetic = body.mass * casadi.sumsqr(velocity + casadi.cross(spin, centre))
        kinetic += casadi.dot(spin, _tidy(body.inertia) @ spin)
        lagrangian += kinetic / 2 - body.mass * GRAVITY * (height + casadi.dot(up, centre))
    gradients = casadi.gradient(lagrangian, casadi.vertcat(q, speeds))
    return casadi.Function("gradients", [q, speeds], casadi.vertsplit(gradients, station.joints), {"cse": True})


def _tidy(values: Floats) -> casadi.SX:
    """Rounds a URDF's right angles to exact zeros and ones, which then drop out of the expressions."""
    return casadi.SX(casadi.DM(np.round(values, 9) + 0.0))
