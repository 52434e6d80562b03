"""What cases owe the national registry, and the keys that a rotation replaced."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "registry_progress",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("counterpart", sa.String(), nullable=False),
        sa.Column("event_id", sa.Integer(), nullable=False),
        sa.Column("access_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_registry_progress")),
    )
    op.create_table(
        "registry_chain",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("since", sa.DateTime(timezone=True), nullable=False),
        sa.Column("detail", sa.String(), nullable=False),
        sa.Column("review_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("document_id", sa.String(), nullable=False),
        sa.Column("sent_hash", sa.String(), nullable=False),
        sa.Column("absence_id", sa.Integer(), nullable=False),
        sa.Column("refused_hash", sa.String(), nullable=False),
        sa.Column("sending_hash", sa.String(), nullable=False),
        sa.Column("sending_absence_id", sa.Integer(), nullable=False),
        sa.Column("sending_since", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_registry_chain_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", name=op.f("pk_registry_chain")),
    )
    op.create_index("chains_by_state", "registry_chain", ["state", "since"])
    op.create_index(
        "chains_to_review",
        "registry_chain",
        ["review_at"],
        sqlite_where=sa.text("review_at IS NOT NULL"),
        postgresql_where=sa.text("review_at IS NOT NULL"),
    )

    op.create_table(
        "registry_supplement",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("attempt_id", sa.Integer(), nullable=True),
        sa.Column("destination_cnes", sa.String(), nullable=False),
        sa.Column("visit_day", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["attempt_id"], ["attempt.id"], name=op.f("fk_registry_supplement_attempt_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_registry_supplement_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", name=op.f("pk_registry_supplement")),
    )
    op.add_column("deployment", sa.Column("former_keys", sa.String(), nullable=False, server_default=""))
