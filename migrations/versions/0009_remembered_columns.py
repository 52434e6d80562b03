"""What an office's own headers mean in a waiting list is remembered."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "column_alias",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("header", sa.String(), nullable=False),
        sa.Column("meaning", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_column_alias")),
    )
