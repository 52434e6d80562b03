"""Patients' records, requests and notices."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "patient",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("town", sa.Integer(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.Column("marks", sa.String(), nullable=True),
        sa.Column("link_hash", sa.String(), nullable=True),
        sa.Column("link_sealed", sa.String(), nullable=False),
        sa.Column("idle_since", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_patient")),
    )
    op.create_index("patients_by_link", "patient", ["link_hash"], unique=True, **_where("link_hash IS NOT NULL"))
    op.create_index("patients_by_town", "patient", ["town", "marks"])
    op.create_index("patients_unindexed", "patient", ["id"], **_where("marks IS NULL"))
    op.create_index("patients_without_cases", "patient", ["idle_since"], **_where("idle_since IS NOT NULL"))
    op.create_table(
        "phone_question",
        sa.Column("key", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("question", sa.String(), nullable=False),
        sa.Column("asked_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_phone_question")),
    )
    op.create_table(
        "telling_progress",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("event_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_telling_progress")),
    )
    op.create_table(
        "patient_key",
        sa.Column("key", sa.BigInteger(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["patient.id"], name=op.f("fk_patient_key_patient_id")),
        sa.PrimaryKeyConstraint("key", "patient_id", name=op.f("pk_patient_key")),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("ix_patient_key_patient_id"), "patient_key", ["patient_id"])
    op.create_table(
        "case_patient",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("told", sa.String(), nullable=False),
        sa.Column("look_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["patient_id"], ["patient.id"], name=op.f("fk_case_patient_patient_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_case_patient_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", name=op.f("pk_case_patient")),
    )
    op.create_index(op.f("ix_case_patient_patient_id"), "case_patient", ["patient_id"])
    op.create_index("patients_to_tell", "case_patient", ["look_at"], **_where("look_at IS NOT NULL"))
    op.create_table(
        "case_request",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_case_request_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", name=op.f("pk_case_request")),
    )
    op.create_table(
        "patient_notice",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("standing", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("answer", sa.String(), nullable=False),
        sa.Column("answered_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["patient.id"], name=op.f("fk_patient_notice_patient_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_patient_notice_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_patient_notice")),
    )
    op.create_index(op.f("ix_patient_notice_patient_id"), "patient_notice", ["patient_id"])
    op.create_index(op.f("ix_patient_notice_referral_id"), "patient_notice", ["referral_id"])
    op.create_index("notices_for_the_clerk", "patient_notice", ["id"], **_where("state = 'by-hand'"))
    op.create_index("notices_on_their_way", "patient_notice", ["id"], **_where("state = 'queued'"))
    op.create_table(
        "request_file",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("added_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sealed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_request_file_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_request_file")),
    )
    op.create_index(op.f("ix_request_file_referral_id"), "request_file", ["referral_id"])
    with op.batch_alter_table("identity_access") as table:
        table.add_column(sa.Column("patient_id", sa.Integer(), nullable=True))
        table.add_column(sa.Column("sealed_reason", sa.String(), nullable=False, server_default=""))
        table.alter_column("referral_id", existing_type=sa.Integer(), nullable=True)
        table.create_index(op.f("ix_identity_access_patient_id"), ["patient_id"])
        table.create_foreign_key(op.f("fk_identity_access_patient_id"), "patient", ["patient_id"], ["id"])
    op.create_index("referrals_on_hold", "referral", ["paused_for"], **_where("paused_for <> ''"))
    _make_each_identity_a_record()


def _make_each_identity_a_record() -> None:
    """Still encrypted as it was. `engine.services.patients.carrying_over`, which has the key, hashes it later."""
    op.execute(
        "INSERT INTO patient (id, town, sealed, link_sealed) SELECT referral.id, referral.office, sealed, '' "
        "FROM patient_identity JOIN referral ON referral.id = referral_id"
    )
    op.execute("INSERT INTO case_patient (referral_id, patient_id, told) SELECT id, id, '' FROM patient")
    if op.get_bind().dialect.name == "postgresql":
        op.execute("SELECT setval(pg_get_serial_sequence('patient', 'id'), max(id)) FROM patient")
    op.drop_table("patient_identity")


def _where(condition: str) -> dict[str, Any]:
    return {"sqlite_where": sa.text(condition), "postgresql_where": sa.text(condition)}
