"""The manual page stays true."""

import re
import subprocess
import sys
from pathlib import Path

from agents.management.diagnosis import DiagnosisAgent
from agents.management.directory import DirectoryAgent
from agents.management.knowledge.wood import WoodKnowledgeAgent
from agents.management.machine import MachineAgent
from agents.management.planner import PlannerAgent
from agents.platform.responder import handlers_of

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "agents.md").read_text()


def test_the_first_agent_prints_what_the_page_says():
    program, output = re.search(r"```python\n(.*?)```.*?prints `(.*?)`", PAGE, re.DOTALL).groups()
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert (result.stdout.strip(), result.stderr) == (output, "")


def test_the_listed_ontologies_exist_with_their_performatives():
    kinds = DiagnosisAgent, DirectoryAgent, MachineAgent, PlannerAgent, WoodKnowledgeAgent
    known = {(name, handler.question.performative) for kind in kinds for name, handler in handlers_of(kind).items()}
    listed = set(re.findall(r"\| `(plantwright\.[a-z-]+)` \| `([a-z-]+)`", PAGE))
    assert listed
    assert listed <= known
