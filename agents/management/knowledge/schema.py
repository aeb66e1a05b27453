"""The tables. Times are plant seconds, counted on over all starts."""

import sqlalchemy as sa

metadata = sa.MetaData()
_ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

panels = sa.Table(
    "panels",
    metadata,
    sa.Column("serial", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("id", sa.Text, nullable=False, index=True),
    sa.Column("scanned_at", sa.Double, nullable=False),
    sa.Column("scan", sa.Text),  # JSON: size and defects
    sa.Column("plan", sa.Text),  # JSON: the routines
    sa.Column("top_patches", sa.Integer),  # null until the robot has finished the side
    sa.Column("bottom_patches", sa.Integer),
    sa.Column("hold_reason", sa.Text),
    sa.Column("verdict", sa.Text),
    sa.Column("left_at", sa.Double, index=True),
)

history = sa.Table(
    "history",
    metadata,
    sa.Column("number", _ROW_ID, primary_key=True),
    sa.Column("at", sa.Double, nullable=False, index=True),
    sa.Column("device", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("activity", sa.Text, nullable=False),
    sa.Column("workpiece", sa.Integer, index=True),
)

# Small JSON documents: the devices' states and the running totals, which outlive the rows that they count.
facts = sa.Table(
    "facts",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)
