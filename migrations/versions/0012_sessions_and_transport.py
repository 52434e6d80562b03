"""The sessions of continuing treatments, and the transport role."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("referral", sa.Column("pattern", sa.String(), nullable=False, server_default=""))
    op.create_table(
        "treatment_session",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("at", sa.Time(), nullable=True),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("moved", sa.Boolean(), nullable=False),
        sa.Column("chases", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "state IN ('expected', 'attended', 'missed', 'called-off', 'closed')",
            name=op.f("ck_treatment_session_known_state"),
        ),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_treatment_session_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", "day", name=op.f("pk_treatment_session")),
    )
    op.create_index("sessions_by_state", "treatment_session", ["state", "day"])
    for table in ("role_grant", "invitation"):
        with op.batch_alter_table(table) as batch:
            name = op.f(f"ck_{table}_known_role")
            batch.drop_constraint(name, type_="check")
            batch.create_check_constraint(name, "role IN ('requester', 'provider', 'regulator', 'admin', 'transport')")
