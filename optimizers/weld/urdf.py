"""Reads a URDF as the serial chain from its root to the tool."""

import os
import re
import tempfile
import threading
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pinocchio

from optimizers.weld.models import MOST_JOINTS, CellError

ENDLESS_RAD = 1e6  # stands for the range of a continuous joint, so that it keeps a single coordinate
MAX_LINKS = 1000
_TERMINAL = threading.Lock()


def read_chain(urdf_xml: str, tool: str) -> Any:
    """A Pinocchio model with one coordinate a joint. Joints off the chain are locked at zero."""
    robot = _parse(urdf_xml)
    chain = _chain(robot, tool)
    for joint in robot.findall("joint"):
        if joint in chain:
            _admit(joint)
        else:
            joint.set("type", "fixed")
            _drop(joint, "mimic", "limit", "safety_controller")
    for link in robot.findall("link"):
        _drop(link, "visual", "collision")
        if any(mass.get("value", "").strip().startswith("-") for mass in link.iterfind("inertial/mass")):
            raise CellError("urdf", f"link {link.get('name')!r} has a negative mass")
    _drop(robot, "material")
    try:
        return _build(ElementTree.tostring(robot, encoding="unicode"))
    except RecursionError:
        raise CellError("urdf", "the XML is nested too deeply") from None


def _parse(urdf_xml: str) -> Element:
    if "<!ENTITY" in urdf_xml:
        raise CellError("urdf", "XML entities are not supported")
    try:
        robot = ElementTree.fromstring(urdf_xml)
    except (ElementTree.ParseError, ValueError) as error:
        raise CellError("urdf", f"not XML: {error}") from None
    if robot.tag != "robot":
        raise CellError("urdf", f"the outermost element is <{robot.tag}>, not <robot>")
    if any("xacro" in element.tag for element in robot.iter()):
        raise CellError("urdf", "this is a xacro file; expand it to a URDF first")
    if len(robot.findall("link")) > MAX_LINKS:
        raise CellError("urdf", f"more than {MAX_LINKS} links")
    return robot


def _link(joint: Element, side: str) -> str:
    element = joint.find(side)
    if element is None or not element.get("link"):
        raise CellError("urdf", f"joint {joint.get('name')!r} has no {side} link")
    return element.attrib["link"]


def _chain(robot: Element, tool: str) -> list[Element]:
    """The moving joints between the tool and the root."""
    above: dict[str, Element] = {}
    for joint in robot.findall("joint"):
        if above.setdefault(_link(joint, "child"), joint) is not joint:
            raise CellError(
                "urdf", f"link {_link(joint, 'child')!r} is the child of two joints; the arm must be serial"
            )
    links = {link.get("name", ""): link.get("name", "") for link in robot.findall("link")}
    frames = {joint.get("name", ""): child for child, joint in above.items()} | links
    if tool not in frames:
        raise CellError("tool", f"the URDF has no frame {tool!r}; its links are {', '.join(list(links)[:30])}")
    link, chain = frames[tool], []
    while link in above:
        chain.append(above.pop(link))
        link = _link(chain[-1], "parent")
    moving = [joint for joint in chain if joint.get("type") != "fixed"]
    if not 1 <= len(moving) <= MOST_JOINTS:
        raise CellError("tool", f"{len(moving)} joints move {tool!r}; an arm has 1 to {MOST_JOINTS}")
    return moving


def _admit(joint: Element) -> None:
    name, kind, limit = joint.get("name"), joint.get("type"), joint.find("limit")
    if kind not in ("revolute", "continuous", "prismatic"):
        raise CellError("urdf", f"joint {name!r} is {kind}; use revolute, continuous, prismatic or fixed")
    if joint.find("mimic") is not None:
        raise CellError("urdf", f"joint {name!r} mimics another; the joints that move the tool must be independent")
    if any(re.fullmatch(r"[-+0.\s]*", axis.get("xyz", "1")) for axis in joint.iterfind("axis")):
        raise CellError("urdf", f"joint {name!r} has an axis of zero length")
    if limit is None:
        raise CellError("urdf", f"joint {name!r} has no <limit>; it needs an effort and a velocity")
    if kind == "continuous":
        joint.set("type", "revolute")
        limit.attrib.update(lower=str(-ENDLESS_RAD), upper=str(ENDLESS_RAD))
    try:
        effort, velocity, lower, upper = (float(limit.get(key, 0)) for key in ("effort", "velocity", "lower", "upper"))
    except ValueError:
        raise CellError("urdf", f"joint {name!r} has a limit that is not a number") from None
    if not (0 < effort < 1e12 and 0 < velocity < 1e12):
        raise CellError("urdf", f"joint {name!r} needs an effort limit and a velocity limit above zero")
    if not lower < upper:
        raise CellError("urdf", f"joint {name!r} needs a lower limit below its upper limit")


def _drop(parent: Element, *tags: str) -> None:
    parent[:] = [child for child in parent if child.tag not in tags]


def _build(urdf_xml: str) -> Any:
    """urdfdom writes its complaints straight to the terminal, so they are caught there and become the cause."""
    with _TERMINAL, tempfile.TemporaryFile() as complaints:
        terminal = os.dup(2)
        try:
            os.dup2(complaints.fileno(), 2)
            model = pinocchio.buildModelFromXML(urdf_xml)
        except (ValueError, RuntimeError):
            model = None
        finally:
            os.dup2(terminal, 2)
            os.close(terminal)
        complaints.seek(0)
        errors = re.findall(r"Error:\s*(.*)", complaints.read().decode(errors="replace"))
    if model is None or errors:  # a link with a malformed inertia only draws a complaint
        raise CellError("urdf", "; ".join(errors[:2]) or "not a valid URDF")
    return model
