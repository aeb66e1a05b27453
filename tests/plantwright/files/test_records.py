import pytest
from pydantic import BaseModel

from plantwright.files import BadInput, read_problems


class Order(BaseModel):
    count: int


@pytest.mark.parametrize("text", ['{"count": 1}\n\n{"count": 2}\n', '[\n {"count": 1},\n {\n  "count": 2\n }\n]'])
def test_lines_and_arrays_give_the_same_records(tmp_path, text):
    (tmp_path / "orders").write_text(text, encoding="utf-16")
    assert [order.count for order in read_problems(tmp_path / "orders", Order)] == [1, 2]


def test_records_before_a_fault_are_streamed(tmp_path):
    (tmp_path / "orders").write_text('{"count": 1}\n{"count": "many"}\n')
    orders = read_problems(tmp_path / "orders", Order)
    assert next(orders).count == 1
    with pytest.raises(BadInput, match="orders, line 2, count: should be a whole number"):
        next(orders)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "holds no orders"), ("[]", "holds no orders"), ('{"count": 1, "count": 2}', "this order gives the key")],
)
def test_messages_call_a_record_by_its_noun(tmp_path, text, cause):
    (tmp_path / "file").write_text(text)
    with pytest.raises(BadInput, match=cause):
        list(read_problems(tmp_path / "file", Order, "order"))
