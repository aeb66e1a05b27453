from pathlib import Path

from plantwright.schemas import schema_files

FOLDER = Path(__file__).parents[2] / "docs" / "schemas"


def test_the_published_schemas_are_those_of_the_models():
    published, made = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}, schema_files()
    stale = sorted(name for name in published | made if published.get(name) != made.get(name))
    assert not stale, "run `python -m plantwright.schemas docs/schemas`"
