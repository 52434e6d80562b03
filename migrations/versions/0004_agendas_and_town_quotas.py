"""Dated agendas, the quotas of towns, and the names that offices give to procedures."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "agenda_day",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("care", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("starts", sa.Time(), nullable=False),
        sa.Column("places", sa.Integer(), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("cancelled", sa.Boolean(), nullable=False),
        sa.Column("declared_by", sa.String(), nullable=False),
        sa.Column("declared_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("places >= 0 AND minutes >= 0", name=op.f("ck_agenda_day_not_negative")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_agenda_day")),
    )
    with op.batch_alter_table("agenda_day") as batch:
        batch.create_index("agendas_by_destination", ["ibge", "day"])
        batch.create_index(
            "one_agenda_an_hour", ["pool", "ibge", "cnes", "care", "day", "starts", "source"], unique=True
        )

    op.create_table(
        "procedure_alias",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("mapped_by", sa.String(), nullable=False),
        sa.Column("mapped_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_procedure_alias")),
    )
    op.create_table(
        "town_quota",
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("origin", sa.Integer(), nullable=False),
        sa.Column("care", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("slots", sa.Integer(), nullable=False),
        sa.Column("price_cents", sa.Integer(), nullable=True),
        sa.CheckConstraint("slots >= 0 AND price_cents >= 0", name=op.f("ck_town_quota_not_negative")),
        sa.PrimaryKeyConstraint("pool", "ibge", "cnes", "origin", "care", "since", name=op.f("pk_town_quota")),
    )
    with op.batch_alter_table("town_quota") as batch:
        batch.create_index(batch.f("ix_town_quota_origin"), ["origin"])

    with op.batch_alter_table("attempt") as batch:
        batch.add_column(sa.Column("held_for", sa.Date(), nullable=True))
        batch.create_index(
            "holds_by_pool",
            ["pool", "ibge"],
            sqlite_where=sa.text("outcome IS NULL"),
            postgresql_where=sa.text("outcome IS NULL"),
        )

    with op.batch_alter_table("booking") as batch:
        batch.add_column(sa.Column("agenda_day_id", sa.Integer(), nullable=True))
        batch.add_column(sa.Column("place", sa.Integer(), nullable=True))
        batch.drop_index(batch.f("bookings_by_pool"))
        batch.create_index("bookings_by_pool", ["pool", "ibge", "cnes", "day"])
        batch.create_index("one_booking_a_place", ["agenda_day_id", "place"], unique=True)
        batch.create_foreign_key(batch.f("fk_booking_agenda_day_id"), "agenda_day", ["agenda_day_id"], ["id"])
        batch.create_check_constraint(batch.f("ck_booking_whole_place"), "(agenda_day_id IS NULL) = (place IS NULL)")

    op.create_index("offers_by_pool", "offer", ["pool"])

    with op.batch_alter_table("pool") as batch:
        batch.add_column(sa.Column("has_agenda", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch.add_column(sa.Column("refusals_in_a_row", sa.Integer(), server_default="0", nullable=False))
        batch.add_column(sa.Column("paused_until", sa.Date(), nullable=True))
        batch.create_index("pools_by_name", ["name"])

    with op.batch_alter_table("pool_period") as batch:
        batch.add_column(sa.Column("freed_since_full", sa.Integer(), server_default="0", nullable=False))
