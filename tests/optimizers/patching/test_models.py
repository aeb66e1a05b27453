import subprocess
import sys
from typing import Any

import pytest
from pydantic import BaseModel, ValidationError

from optimizers.patching import Axis, Defect, Method, Panel, Robot, Rules


@pytest.mark.parametrize(
    ("model", "fields"),
    [
        (Defect, {"kind": "knot", "outline": [[0, 0], [1, 1]]}),
        (Defect, {"kind": "knot", "outline": [[0, 0], [1, 1], [float("nan"), 0]]}),
        (Defect, {"kind": "knot", "outline": [[0, 0], [1, 1], [1e300, 0]]}),
        (Panel, {"id": "P1", "length_mm": 0, "width_mm": 500}),
        (Panel, {"id": "P1", "length_mm": 1000, "width_mm": 500, "left": []}),
        (Rules, {"margin_mm": 15}),
        (Rules, {"sound_share": 1}),
        (Axis, {"speed_m_s": 0, "acceleration_m_s2": 2, "jerk_m_s3": 15}),
        (Method, {"route": "scenic"}),
    ],
)
def test_bad_input_is_refused(model: type[BaseModel], fields: dict[str, Any]) -> None:
    with pytest.raises(ValidationError):
        model.model_validate(fields)


@pytest.mark.parametrize("model", [Rules, Robot, Axis, Method])
def test_every_setting_is_described(model: type[BaseModel]) -> None:
    assert all(field.description for field in model.model_fields.values())


def test_importing_the_package_does_not_load_numba() -> None:
    program = "import sys, optimizers.patching; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
