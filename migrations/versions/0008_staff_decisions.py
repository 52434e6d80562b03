"""What staff decide about offers, facilities and regions outlasts imports."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "facility_edit",
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("detail", sa.String(), nullable=False),
        sa.Column("edited_by", sa.String(), nullable=False),
        sa.Column("edited_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("detail IN ('name', 'phone', 'address')", name=op.f("ck_facility_edit_known_detail")),
        sa.PrimaryKeyConstraint("ibge", "cnes", "detail", name=op.f("pk_facility_edit")),
    )
    op.create_table(
        "offer_decision",
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("removed", sa.Boolean(), nullable=False),
        sa.Column("decided_by", sa.String(), nullable=False),
        sa.Column("decided_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("procedure", "cbo", "ibge", "cnes", name=op.f("pk_offer_decision")),
    )
    op.create_table(
        "town_placement",
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("level", sa.String(), nullable=False),
        sa.Column("placed_by", sa.String(), nullable=False),
        sa.Column("placed_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("level IN ('micro', 'region', 'macro')", name=op.f("ck_town_placement_known_level")),
        sa.PrimaryKeyConstraint("ibge", "level", name=op.f("pk_town_placement")),
    )
