"""The ledger."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.create_table(
        "ledger",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("book", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("opened_at", sa.Double, nullable=False),
        sa.Column("closed_at", sa.Double, index=True),
        sa.Column("data", sa.Text, nullable=False),
    )
    op.create_index("ix_ledger_number", "ledger", ["book", "number"], unique=True)
    op.create_index("ix_ledger_key", "ledger", ["book", "key"], unique=True)
