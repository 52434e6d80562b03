"""Who changed a person and who made an invitation, a removed offer's pool, and referring only to declared offers."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "offer_policy",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("declared_only", sa.Boolean(), nullable=False),
        sa.Column("chosen_by", sa.String(), nullable=False),
        sa.Column("chosen_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_offer_policy")),
    )
    op.create_table(
        "person_change",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("former_name", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("changed_by", sa.String(), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("kind IN ('renamed', 'granted', 'withdrawn')", name=op.f("ck_person_change_known_kind")),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_person_change_person_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_person_change")),
    )
    op.create_index(op.f("ix_person_change_person_id"), "person_change", ["person_id"])
    op.add_column("offer_decision", sa.Column("pool", sa.String(), nullable=False, server_default=""))
    with op.batch_alter_table("invitation") as invitation:
        invitation.add_column(sa.Column("inviter_id", sa.Integer()))
        invitation.create_foreign_key(op.f("fk_invitation_inviter_id"), "person", ["inviter_id"], ["id"])
    # Only the name was kept. One that several people share stays unresolved, and is matched by name at a removal.
    op.execute(
        "UPDATE invitation SET inviter_id ="
        " (SELECT max(person.id) FROM person WHERE person.name = invitation.invited_by HAVING count(*) = 1)"
    )
