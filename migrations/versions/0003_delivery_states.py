"""The outbox keeps each message's state, tries and error, and chats can stand for phone numbers."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _extend_outbox()
    op.add_column("chat", sa.Column("chosen_at", sa.DateTime(timezone=True), nullable=True))
    op.create_table(
        "channel_account",
        sa.Column("channel", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("channel", name=op.f("pk_channel_account")),
    )
    op.execute(
        "INSERT INTO channel_account (channel, name) "
        "SELECT 'telegram', telegram_username FROM deployment WHERE telegram_username != ''"
    )
    op.drop_column("deployment", "telegram_username")
    op.create_table(
        "contact",
        sa.Column("address", sa.String(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.Column("phone_key", sa.String(), nullable=True),
        sa.Column("user_key", sa.String(), nullable=True),
        sa.Column("heard_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("address", name=op.f("pk_contact")),
    )
    op.create_index(op.f("ix_contact_phone_key"), "contact", ["phone_key"])
    op.create_index(op.f("ix_contact_user_key"), "contact", ["user_key"])
    op.create_table(
        "early_receipt",
        sa.Column("message_id", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("error", sa.String(), nullable=False),
        sa.Column("trouble", sa.String(), nullable=False),
        sa.Column("outbox_id", sa.Integer(), nullable=True),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("message_id", "state", name=op.f("pk_early_receipt")),
    )
    op.create_index(op.f("ix_early_receipt_received_at"), "early_receipt", ["received_at"])
    op.create_table(
        "message_count",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("channel", sa.String(), nullable=False),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("sent", "templates", "failed", "dropped")),
        sa.PrimaryKeyConstraint("month", "channel", name=op.f("pk_message_count")),
    )


def _extend_outbox() -> None:
    for name, default in (("kind", "notice"), ("state", "owed"), ("error", ""), ("template", "")):
        op.add_column("outbox", sa.Column(name, sa.String(), server_default=default, nullable=False))
    op.add_column("outbox", sa.Column("tries", sa.Integer(), server_default="0", nullable=False))
    for name in ("not_before", "not_after"):
        op.add_column("outbox", sa.Column(name, sa.DateTime(timezone=True), nullable=True))
    # A row that was done without a message's id had been given up.
    op.execute(
        "UPDATE outbox SET state = CASE WHEN message_id IS NULL THEN 'failed' ELSE 'sent' END WHERE done_at IS NOT NULL"
    )
    op.execute(
        "UPDATE outbox SET kind = 'request' "
        "WHERE card LIKE 'request:%' AND attempt_id IN (SELECT id FROM attempt WHERE outcome IS NULL)"
    )
    op.drop_index("outbox_by_message", "outbox")
    op.create_index("outbox_by_message", "outbox", ["message_id", "chat"])
    for name, columns, where in (
        ("outbox_queues", ["chat", "urgency", "id"], "done_at IS NULL"),
        ("outbox_held", ["not_before"], "done_at IS NULL AND not_before IS NOT NULL"),
        ("outbox_troubled", ["id"], "state IN ('failed', 'dropped')"),
    ):
        op.create_index(name, "outbox", columns, sqlite_where=sa.text(where), postgresql_where=sa.text(where))
