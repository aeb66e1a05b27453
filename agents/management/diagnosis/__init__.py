"""Finds faults by comparing what the machines do with what they should."""

from agents.management.diagnosis.agent import DiagnosisAgent as DiagnosisAgent
from agents.management.diagnosis.topology import Topology as Topology
