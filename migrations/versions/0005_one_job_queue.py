"""One job queue, in place of the console's jobs and of the leases that months and emails had for themselves."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    job = _create_tables()
    _carry_console_jobs(job)
    _carry_months(job)
    _carry_emails(job)

    with op.batch_alter_table("upload_piece") as table:
        table.drop_constraint(op.f("fk_upload_piece_job_id"), type_="foreignkey")
        table.create_foreign_key(op.f("fk_upload_piece_job_id"), "job", ["job_id"], ["id"])
    op.drop_table("console_job")
    op.drop_index("emails_due", "report_email")
    for name, columns in (("month_run", ("holder", "held_until", "failures")), ("report_email", ("due_at", "sending"))):
        with op.batch_alter_table(name) as table:
            for column in columns:
                table.drop_column(column)
    with op.batch_alter_table("subscription") as table:
        table.add_column(sa.Column("added_by", sa.Integer(), nullable=True))
        table.create_foreign_key(op.f("fk_subscription_added_by"), "person", ["added_by"], ["id"])


def _create_tables() -> sa.Table:
    job = op.create_table(
        "job",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=True),
        sa.Column("request", sa.JSON(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("asked_at", _MOMENT, nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("due_at", _MOMENT, nullable=True),
        sa.Column("counted_from", _MOMENT, nullable=True),
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("share", sa.Float(), nullable=True),
        sa.Column("result", sa.JSON(), nullable=False),
        sa.Column("error", sa.JSON(), nullable=False),
        sa.Column("ended_at", _MOMENT, nullable=True),
        sa.CheckConstraint(
            "state IN ('queued', 'running', 'done', 'failed', 'cancelled')", name=op.f("ck_job_known_state")
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_job_person_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_job")),
    )
    op.create_index(op.f("ix_job_person_id"), "job", ["person_id"])
    unfinished = sa.text("due_at IS NOT NULL")
    where: dict[str, Any] = {"sqlite_where": unfinished, "postgresql_where": unfinished}
    op.create_index("one_unfinished_job_a_key", "job", ["kind", "key"], unique=True, **where)
    op.create_index("jobs_due", "job", ["kind", "due_at"], **where)
    op.create_table(
        "job_pause",
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("since", _MOMENT, nullable=False),
        sa.Column("until", _MOMENT, nullable=False),
        sa.Column("counted_from", _MOMENT, nullable=False),
        sa.Column("fruitless_rounds", sa.Integer(), nullable=False),
        sa.Column("reason", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("kind", name=op.f("pk_job_pause")),
    )
    return job


def _rows(name: str) -> list[dict[str, Any]]:
    table = sa.Table(name, sa.MetaData(), autoload_with=op.get_bind(), resolve_fks=False)
    return [dict(row) for row in op.get_bind().execute(table.select().order_by(*table.primary_key)).mappings()]


def _carry_console_jobs(job: sa.Table) -> None:
    """They keep their ids, which are in addresses and in their uploaded files."""
    for row in _rows("console_job"):
        held_until = row.pop("held_until")
        due_at = (held_until or row["asked_at"]) if row["state"] in ("queued", "running") else None
        op.get_bind().execute(job.insert().values(**row, due_at=due_at))
    if op.get_bind().dialect.name == "postgresql":
        op.execute("SELECT setval(pg_get_serial_sequence('job', 'id'), coalesce(max(id), 0) + 1, false) FROM job")


def _carry_months(job: sa.Table) -> None:
    """A month that is owed is queued by the service itself. Only one that rests after a failure has more to keep."""
    for row in _rows("month_run"):
        if row["failures"] and row["held_until"] and not (row["partial"] or row["finished_at"]):
            key = row["month"].isoformat()[:7]
            _queue(job, "month", key, datetime.now(UTC), row["held_until"], min(row["failures"], 6))


def _carry_emails(job: sa.Table) -> None:
    for row in _rows("report_email"):
        if row["due_at"] and not row["sent_at"]:
            _queue(job, "report-email", str(row["id"]), row["queued_at"], row["due_at"], row["tries"] - row["sending"])


def _queue(job: sa.Table, kind: str, key: str, asked_at: datetime, due_at: datetime, tries: int) -> None:
    blank = {"request": {}, "state": "queued", "holder": "", "result": {}, "error": ""}
    op.get_bind().execute(
        job.insert().values(kind=kind, key=key, asked_at=asked_at, due_at=due_at, tries=tries, **blank)
    )
