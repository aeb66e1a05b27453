"""Panels, history, diagnoses, actions and facts."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "panels",
        sa.Column("serial", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("id", sa.Text, nullable=False, index=True),
        sa.Column("search_key", sa.Text),
        sa.Column("scanned_at", sa.Double, nullable=False),
        sa.Column("scan", sa.Text),
        sa.Column("plan", sa.Text),
        sa.Column("top_patches", sa.Integer),
        sa.Column("bottom_patches", sa.Integer),
        sa.Column("hold_reason", sa.Text),
        sa.Column("verdict", sa.Text),
        sa.Column("left_at", sa.Double, index=True),
    )
    op.create_table(
        "history",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("at", sa.Double, nullable=False, index=True),
        sa.Column("device", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("activity", sa.Text, nullable=False),
        sa.Column("workpiece", sa.Integer, index=True),
    )
    is_fault = sa.text("activity = 'faulted'")
    op.create_index("ix_history_timeline", "history", ["device", "at", "number"])
    op.create_index("ix_history_faults", "history", ["device", "at"], sqlite_where=is_fault, postgresql_where=is_fault)
    op.create_table(
        "diagnoses",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("at", sa.Double, nullable=False),
        sa.Column("cleared_at", sa.Double, index=True),
        sa.Column("diagnosis", sa.Text, nullable=False),
    )
    op.create_table(
        "actions",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("id", sa.Text, nullable=False, index=True, unique=True),
        sa.Column("at", sa.Double, nullable=False, index=True),
        sa.Column("who", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("target", sa.Text, nullable=False),
    )
    op.create_table(
        "products",
        sa.Column("serial", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("last_serial", sa.Integer, nullable=False),
        sa.Column("order_key", sa.Text, nullable=False, index=True, unique=True),
        sa.Column("search_key", sa.Text, nullable=False),
        sa.Column("verdict", sa.Text),
        sa.Column("left_at", sa.Double, index=True),
        sa.Column("record", sa.Text, nullable=False),
    )
    op.create_table(
        "pieces",
        sa.Column("serial", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("progress", sa.Text, nullable=False),
    )
    op.create_table(
        "facts",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
