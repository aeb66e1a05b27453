"""One side of a panel as clean geometry, whatever the scanner made of its outlines."""

from collections.abc import Sequence

import numpy as np
import shapely

from optimizers.compiled import Floats
from optimizers.patching.models import Panel, Side


class Surface:
    """The defects of a side, cut to the panel. They keep their position in the scan as their index."""

    def __init__(self, panel: Panel, side: Side) -> None:
        self.length_mm, self.width_mm = panel.length_mm, panel.width_mm
        board = shapely.box(0, 0, self.length_mm, self.width_mm)
        self._board_edges = _edges(board)
        self._shapes = [_shape(np.array(defect.outline, dtype=float), board) for defect in panel.defects(side)]
        self.edges = [_edges(shape) for shape in self._shapes]
        # A defect that lies wholly off the panel has a box of NaNs, which is near nothing.
        self._boxes: Floats = shapely.bounds(self._shapes).reshape(-1, 4)
        self._nearby: dict[tuple[int, float], list[int]] = {}

    def on_panel(self) -> list[int]:
        """The defects that need covering, largest first: small ones find room more easily."""
        size_mm = np.hypot(*(self._boxes[:, 2:] - self._boxes[:, :2]).T).tolist()
        return sorted((index for index, edges in enumerate(self.edges) if len(edges)), key=lambda i: -size_mm[i])

    def area_mm2(self, defect: int) -> float:
        return float(self._shapes[defect].area)

    def near(self, defects: Sequence[int], within_mm: float) -> list[int]:
        """These defects and all that may lie within a distance of one of them."""
        return sorted({other for defect in defects for other in self._near_one(defect, within_mm)})

    def _near_one(self, defect: int, within_mm: float) -> list[int]:
        if (defect, within_mm) not in self._nearby:
            box = self._boxes[defect]
            gaps_mm = np.maximum(self._boxes[:, :2] - box[2:], box[:2] - self._boxes[:, 2:])
            self._nearby[defect, within_mm] = (gaps_mm.max(axis=1) <= within_mm).nonzero()[0].tolist()
        return self._nearby[defect, within_mm]

    def sound_wood(self, defects: Sequence[int]) -> Floats:
        """The edges of the panel without these defects."""
        if len(defects) == 1:
            unsound = self.edges[defects[0]]
        else:  # where defects overlap, the wood is lost only once
            unsound = _edges(shapely.union_all([self._shapes[defect] for defect in defects]))
        return np.concatenate((self._board_edges, unsound.take((2, 3, 0, 1), axis=1)))


def _shape(outline: Floats, board: shapely.Geometry) -> shapely.Geometry:
    shape = shapely.polygons(np.concatenate((outline, outline[:1])))
    if not shape.is_valid:
        if (outline == outline[0]).all():
            shape = shapely.points(outline[0])
        else:
            # Every loop of a tangled outline counts as unsound, and so does every stretch without width.
            lines = shapely.get_parts(shapely.union_all([shape.exterior]))
            shape = shapely.union_all([*shapely.polygonize(lines).geoms, *lines])
    if board.covers(shape):
        return shape
    return shapely.union_all([part.intersection(board) for part in shapely.get_parts(shape)])


def _edges(shape: shapely.Geometry) -> Floats:
    if shape.is_empty:
        return np.empty((0, 4))
    if isinstance(shape, shapely.Polygon):
        outer = _ring_edges(shape.exterior, counter_clockwise=True)
        if not shapely.get_num_interior_rings(shape):
            return outer
        return np.concatenate([outer, *(_ring_edges(hole, counter_clockwise=False) for hole in shape.interiors)])
    if isinstance(shape, shapely.LineString | shapely.Point):
        points = shapely.get_coordinates(shape)
        return _path_edges(np.concatenate((points, points[::-1])))
    return np.concatenate([_edges(part) for part in shape.geoms])


def _ring_edges(ring: shapely.LinearRing, counter_clockwise: bool) -> Floats:
    points = shapely.get_coordinates(ring)
    return _path_edges(points if ring.is_ccw == counter_clockwise else points[::-1])


def _path_edges(points: Floats) -> Floats:
    return np.ascontiguousarray(np.concatenate((points[:-1], points[1:]), axis=1))
