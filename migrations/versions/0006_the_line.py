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
