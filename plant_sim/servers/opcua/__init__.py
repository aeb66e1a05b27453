"""Simulated machines behind an OPC UA server."""

from plant_sim.servers.opcua.server import serve as serve
from plant_sim.servers.opcua.tags import TagNodes as TagNodes
