"""Cases stand in a line by the day of their request, and may come from an import, with no owner."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_IN_LINE = ["priority", "line_day", "line_rank", "id"]
_INDEXES = {
    "the_line": (["procedure", "cbo", *_IN_LINE], "status IN ('searching', 'exhausted', 'waiting', 'escalated')"),
    "waiting_by_care": (["procedure", "cbo", *_IN_LINE], "awaits_slot"),
    "waiting_by_town": (["procedure", "cbo", "origin", *_IN_LINE], "awaits_slot"),
    "confirmed_by_care": (["procedure", "cbo", "confirmed_at"], "confirmed_at IS NOT NULL"),
    "referrals_by_protocol": (["protocol"], "protocol <> ''"),
    "one_case_an_imported_row": (["import_key"], "import_key IS NOT NULL"),
}


def upgrade() -> None:
    op.add_column("event", sa.Column("actor_kind", sa.String(), nullable=False, server_default=""))
    op.add_column("event", sa.Column("former_place", sa.String(), nullable=False, server_default=""))
    for column in (
        sa.Column("requested_on", sa.Date()),
        sa.Column("line_day", sa.Date()),
        sa.Column("line_rank", sa.Float(), nullable=False, server_default="0"),
        sa.Column("awaits_slot", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("paused_for", sa.String(), nullable=False, server_default=""),
        sa.Column("max_km", sa.Integer()),
        sa.Column("source", sa.String(), nullable=False, server_default=""),
        sa.Column("import_key", sa.String()),
        sa.Column("request_walk", sa.Integer(), nullable=False, server_default="0"),
    ):
        op.add_column("referral", column)
    _keep_the_order()
    with op.batch_alter_table("referral") as referral:
        referral.alter_column("requested_on", existing_type=sa.Date(), nullable=False)
        referral.alter_column("line_day", existing_type=sa.Date(), nullable=False)
        referral.alter_column("owner_id", existing_type=sa.Integer(), nullable=True)
        referral.alter_column("deadline", existing_type=sa.DateTime(timezone=True), nullable=True)
    for name, (columns, where) in _INDEXES.items():
        only = sa.text(where)
        op.create_index(
            name, "referral", columns, unique=columns == ["import_key"], sqlite_where=only, postgresql_where=only
        )
    _add_rounds_and_batches()


def _add_rounds_and_batches() -> None:
    op.create_table(
        "line",
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("next_round_on", sa.Date(), nullable=False),
        sa.Column("wakes", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("procedure", "cbo", name=op.f("pk_line")),
    )
    op.execute(
        "INSERT INTO line (procedure, cbo, next_round_on, wakes) "
        "SELECT procedure, cbo, min(requested_on), 0 FROM referral WHERE awaits_slot GROUP BY procedure, cbo"
    )
    op.create_table(
        "batch",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("step", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("side", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor_id", sa.Integer()),
        sa.Column("announced_at", sa.DateTime(timezone=True)),
        sa.ForeignKeyConstraint(["actor_id"], ["person.id"], name=op.f("fk_batch_actor_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_batch")),
    )
    owed, listed = sa.text("announced_at IS NULL"), sa.text("list_id IS NOT NULL")
    op.create_index("batches_owed", "batch", ["step"], sqlite_where=owed, postgresql_where=owed)
    op.create_index("batches_by_place", "batch", ["ibge", "side", "created_at"])
    with op.batch_alter_table("attempt") as attempt:
        attempt.add_column(sa.Column("holds", sa.Boolean(), nullable=False, server_default=sa.true()))
        attempt.add_column(sa.Column("list_id", sa.Integer()))
        attempt.add_column(sa.Column("why", sa.JSON()))
        attempt.add_column(sa.Column("declined_until", sa.Date()))
        attempt.create_foreign_key(op.f("fk_attempt_list_id"), "batch", ["list_id"], ["id"])
    op.create_index("attempts_by_list", "attempt", ["list_id"], sqlite_where=listed, postgresql_where=listed)
    op.create_table(
        "batch_case",
        sa.Column("batch_id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("attempt_id", sa.Integer()),
        sa.ForeignKeyConstraint(["attempt_id"], ["attempt.id"], name=op.f("fk_batch_case_attempt_id")),
        sa.ForeignKeyConstraint(["batch_id"], ["batch.id"], name=op.f("fk_batch_case_batch_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_batch_case_referral_id")),
        sa.PrimaryKeyConstraint("batch_id", "referral_id", name=op.f("pk_batch_case")),
    )


def _keep_the_order() -> None:
    """A case was requested on the day it was opened, by Brasília's time, and ranks by the moment of opening."""
    sqlite = op.get_bind().dialect.name == "sqlite"
    day = "date(opened_at, '-3 hours')" if sqlite else "(opened_at AT TIME ZONE 'UTC' - interval '3 hours')::date"
    op.execute(
        f"UPDATE referral SET requested_on = {day}, line_day = {day}, line_rank = ranked.place, "
        "awaits_slot = (status = 'waiting') "
        "FROM (SELECT id, row_number() OVER (ORDER BY opened_at, id) AS place FROM referral) AS ranked "
        "WHERE ranked.id = referral.id"
    )
