"""Deletes old records, a few at a time so that the plant's own transactions get their turn."""

from typing import Any

import sqlalchemy as sa

from agents.management.knowledge.schema import actions, diagnoses, history, ledger, panels, products

BATCH = 500


def delete_some(connection: sa.Connection, before: float) -> bool:
    """Whether more may be left. Totals, holds and the devices' times are facts, which stay."""
    in_plant = sa.select(panels.c.serial).where(panels.c.left_at.is_(None))
    # Two panels always stay: the next serial number follows from the highest, and the last exit is reported again
    # after a restart, when it must not count twice.
    highest = connection.scalar(sa.select(sa.func.max(panels.c.serial))) or 0
    last_exit = connection.scalar(sa.select(sa.func.max(panels.c.left_at))) or 0.0
    newest_product = connection.scalar(sa.select(sa.func.max(products.c.serial))) or 0
    old: list[tuple[sa.Column[Any], sa.ColumnElement[bool]]] = [
        (history.c.number, (history.c.at < before) & sa.func.coalesce(history.c.workpiece, 0).not_in(in_plant)),
        (diagnoses.c.id, diagnoses.c.cleared_at < before),
        (actions.c.number, actions.c.at < before),
        (panels.c.serial, (panels.c.left_at < min(before, last_exit)) & (panels.c.serial < highest)),
        (products.c.serial, (products.c.left_at < before) & (products.c.serial < newest_product)),
        (ledger.c.id, ledger.c.closed_at < before),
    ]
    deleted = [
        connection.execute(sa.delete(key.table).where(key.in_(sa.select(key).where(is_old).limit(BATCH)))).rowcount
        for key, is_old in old
    ]
    return BATCH in deleted
