"""A cell of two machines: a loader that brings one workpiece at a time into the fixture, and the arm."""

from pydantic import Field

from reactive.settings import Section

LOADER, ARM = "loader", "arm"


class Layout(Section):
    load_s: float = Field(6.0, ge=0, le=3600, description="To fetch a workpiece and clamp it.")
    unload_s: float = Field(4.0, ge=0, le=3600, description="To release it and carry it out.")
    table: int = Field(64, ge=1, le=1000, description="Rows of a program that the arm takes in one command.")


class PaintLayout(Layout):
    overlaps: int = Field(64, ge=1, le=4000, description="Of one workpiece, for which the arm reports drying times.")


class WeldLayout(Layout):
    table: int = Field(160, ge=1, le=1000, description="Rows in one command. The default holds the longest path.")
