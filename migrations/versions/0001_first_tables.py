"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "agreed_reference",
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("centre_ibge", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("subject", "ibge", "centre_ibge", name=op.f("pk_agreed_reference")),
    )
    op.create_table(
        "boundary",
        sa.Column("ibge", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("polygons", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("ibge", name=op.f("pk_boundary")),
    )
    op.create_table(
        "closure",
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("declared_by", sa.String(), nullable=False),
        sa.Column("declared_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("ibge", "cnes", name=op.f("pk_closure")),
    )
    op.create_table(
        "demand",
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("count", sa.Float(), nullable=False),
        sa.Column("modelled", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("subject", "ibge", name=op.f("pk_demand")),
    )
    op.create_table(
        "deployment",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("network_version", sa.Integer(), nullable=False),
        sa.Column("key_fingerprint", sa.String(), nullable=False),
        sa.Column("telegram_username", sa.String(), nullable=False),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.CheckConstraint("id = 1", name=op.f("ck_deployment_single_row")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_deployment")),
    )
    op.create_table(
        "distance",
        sa.Column("from_ibge", sa.Integer(), nullable=False),
        sa.Column("to_ibge", sa.Integer(), nullable=False),
        sa.Column("km", sa.Float(), nullable=False),
        sa.Column("minutes", sa.Float(), nullable=True),
        sa.Column("estimated", sa.Boolean(), nullable=False),
        sa.CheckConstraint("km >= 0", name=op.f("ck_distance_not_negative")),
        sa.PrimaryKeyConstraint("from_ibge", "to_ibge", name=op.f("pk_distance")),
    )
    op.create_table(
        "facility",
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("phone", sa.String(), nullable=False),
        sa.Column("address", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("ibge", "cnes", name=op.f("pk_facility")),
    )
    op.create_table(
        "inbox",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("event_id", sa.String(), nullable=False),
        sa.Column("chat", sa.String(), nullable=False),
        sa.Column("payload", sa.JSON(), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("done_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("set_aside", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_inbox")),
        sa.UniqueConstraint("event_id", name=op.f("uq_inbox_event_id")),
    )
    op.create_index(
        "inbox_pending",
        "inbox",
        ["id"],
        unique=False,
        sqlite_where=sa.text("done_at IS NULL"),
        postgresql_where=sa.text("done_at IS NULL"),
    )
    op.create_index(op.f("ix_inbox_chat"), "inbox", ["chat"], unique=False)
    op.create_table(
        "municipality",
        sa.Column("ibge", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("uf", sa.String(), nullable=False),
        sa.Column("lat", sa.Float(), nullable=False),
        sa.Column("lon", sa.Float(), nullable=False),
        sa.Column("population", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("ibge", name=op.f("pk_municipality")),
    )
    op.create_table(
        "offer",
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("declared", sa.Boolean(), nullable=False),
        sa.Column("estimated_capacity", sa.Integer(), nullable=True),
        sa.Column("suspended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("suspended_by", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("procedure", "cbo", "ibge", "cnes", name=op.f("pk_offer")),
    )
    op.create_index("offers_by_destination", "offer", ["ibge", "cnes", "pool"], unique=False)
    op.create_index(
        "suspended_offers",
        "offer",
        ["suspended_at"],
        unique=False,
        sqlite_where=sa.text("suspended_at IS NOT NULL"),
        postgresql_where=sa.text("suspended_at IS NOT NULL"),
    )
    op.create_table(
        "person",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=False),
        sa.Column("enrolled_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_person")),
    )
    op.create_table(
        "plan",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("created_by", sa.String(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("in_force", sa.Boolean(), nullable=False),
        sa.Column("adopted_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("adopted_by", sa.String(), nullable=False),
        sa.CheckConstraint("kind IN ('flows', 'division')", name=op.f("ck_plan_known_kind")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_plan")),
    )
    op.create_index(op.f("ix_plan_month"), "plan", ["month"], unique=False)
    op.create_index(
        "one_plan_in_force",
        "plan",
        ["kind"],
        unique=True,
        sqlite_where=sa.text("in_force"),
        postgresql_where=sa.text("in_force"),
    )
    op.create_table(
        "pool",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("slots", sa.Integer(), nullable=True),
        sa.Column("declared_by", sa.String(), nullable=False),
        sa.Column("declared_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("units", sa.Integer(), nullable=False),
        sa.Column("auto_accept", sa.Boolean(), nullable=False),
        sa.Column("asked_for", sa.Date(), nullable=True),
        sa.CheckConstraint("period IN ('month', 'week')", name=op.f("ck_pool_known_period")),
        sa.CheckConstraint("slots >= 0", name=op.f("ck_pool_not_negative")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool")),
    )
    op.create_index("one_pool_a_name", "pool", ["ibge", "cnes", "name"], unique=True)
    op.create_table(
        "procedure",
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("complexity", sa.Integer(), nullable=True),
        sa.Column("group_name", sa.String(), nullable=False),
        sa.Column("instruments", sa.String(), nullable=False),
        sa.Column("legacy_codes", sa.String(), nullable=False),
        sa.Column("value_cents", sa.Integer(), nullable=True),
        sa.Column("retired", sa.Boolean(), nullable=False),
        sa.Column("release", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("code", name=op.f("pk_procedure")),
    )
    op.create_table(
        "production_batch",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("competence", sa.Integer(), nullable=False),
        sa.Column("uf", sa.String(), nullable=False),
        sa.Column("system", sa.String(), nullable=False),
        sa.Column("part", sa.String(), nullable=False),
        sa.Column("official", sa.Boolean(), nullable=False),
        sa.Column("file", sa.String(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_production_batch")),
    )
    op.create_table(
        "report",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=False),
        sa.Column("partial", sa.Boolean(), nullable=False),
        sa.Column("drawn_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("html", sa.LargeBinary(), nullable=False),
        sa.Column("text", sa.LargeBinary(), nullable=False),
        sa.Column("pdf", sa.LargeBinary(), nullable=False),
        sa.Column("workbook", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_report")),
    )
    op.create_index("one_report_a_scope", "report", ["month", "scope", "language"], unique=True)
    op.create_table(
        "road",
        sa.Column("from_ibge", sa.Integer(), nullable=False),
        sa.Column("to_ibge", sa.Integer(), nullable=False),
        sa.Column("km", sa.Float(), nullable=False),
        sa.CheckConstraint("km >= 0", name=op.f("ck_road_not_negative")),
        sa.PrimaryKeyConstraint("from_ibge", "to_ibge", name=op.f("pk_road")),
    )
    op.create_table(
        "service_limit",
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("people_per_unit", sa.Integer(), nullable=True),
        sa.Column("minimum_volume", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("subject", name=op.f("pk_service_limit")),
    )
    op.create_table(
        "specialty",
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("cbo", name=op.f("pk_specialty")),
    )
    op.create_table(
        "adoption",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("plan_id", sa.Integer(), nullable=False),
        sa.Column("adopted_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("adopted_by", sa.String(), nullable=False),
        sa.Column("undone_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("undone_by", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name=op.f("fk_adoption_plan_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_adoption")),
    )
    op.create_table(
        "chat",
        sa.Column("address", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("group_scope", sa.String(), nullable=True),
        sa.Column("unreachable_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_chat_person_id")),
        sa.PrimaryKeyConstraint("address", name=op.f("pk_chat")),
    )
    op.create_index(op.f("ix_chat_group_scope"), "chat", ["group_scope"], unique=False)
    op.create_index(op.f("ix_chat_person_id"), "chat", ["person_id"], unique=False)
    op.create_table(
        "console_job",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("request", sa.JSON(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("asked_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("held_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("share", sa.Float(), nullable=True),
        sa.Column("result", sa.JSON(), nullable=False),
        sa.Column("error", sa.String(), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "state IN ('queued', 'running', 'done', 'failed', 'cancelled')", name=op.f("ck_console_job_known_state")
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_console_job_person_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_console_job")),
    )
    op.create_index(op.f("ix_console_job_state"), "console_job", ["state"], unique=False)
    op.create_table(
        "console_session",
        sa.Column("token_hash", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_console_session_person_id")),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("pk_console_session")),
    )
    op.create_table(
        "dialog_state",
        sa.Column("chat", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("step", sa.String(), nullable=False),
        sa.Column("data", sa.JSON(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_dialog_state_person_id")),
        sa.PrimaryKeyConstraint("chat", "person_id", name=op.f("pk_dialog_state")),
    )
    op.create_table(
        "flow_document",
        sa.Column("plan_id", sa.Integer(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name=op.f("fk_flow_document_plan_id")),
        sa.PrimaryKeyConstraint("plan_id", name=op.f("pk_flow_document")),
    )
    op.create_table(
        "invitation",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("code_hash", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("email", sa.String(), nullable=False),
        sa.Column("invited_by", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("used_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "role IN ('requester', 'provider', 'regulator', 'admin')", name=op.f("ck_invitation_known_role")
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_invitation_person_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_invitation")),
        sa.UniqueConstraint("code_hash", name=op.f("uq_invitation_code_hash")),
    )
    op.create_table(
        "link",
        sa.Column("token_hash", sa.String(), nullable=False),
        sa.Column("purpose", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("used_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_link_person_id")),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("pk_link")),
    )
    op.create_index(op.f("ix_link_expires_at"), "link", ["expires_at"], unique=False)
    op.create_table(
        "month_run",
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("partial", sa.Boolean(), nullable=False),
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("held_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("planned", sa.Boolean(), nullable=False),
        sa.Column("plan_id", sa.Integer(), nullable=True),
        sa.Column("division_id", sa.Integer(), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["division_id"], ["plan.id"], name=op.f("fk_month_run_division_id")),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name=op.f("fk_month_run_plan_id")),
        sa.PrimaryKeyConstraint("month", "partial", name=op.f("pk_month_run")),
    )
    op.create_table(
        "pool_period",
        sa.Column("pool_id", sa.Integer(), nullable=False),
        sa.Column("starts", sa.Date(), nullable=False),
        sa.Column("slots", sa.Integer(), nullable=True),
        sa.Column("marked_full", sa.Boolean(), nullable=False),
        sa.Column("declared_by", sa.String(), nullable=False),
        sa.Column("declared_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("slots >= 0", name=op.f("ck_pool_period_not_negative")),
        sa.ForeignKeyConstraint(["pool_id"], ["pool.id"], name=op.f("fk_pool_period_pool_id")),
        sa.PrimaryKeyConstraint("pool_id", "starts", name=op.f("pk_pool_period")),
    )
    op.create_table(
        "production",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("competence", sa.Integer(), nullable=False),
        sa.Column("residence_ibge", sa.Integer(), nullable=True),
        sa.Column("care_ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("elective", sa.Integer(), nullable=True),
        sa.Column("by_apac", sa.Boolean(), nullable=False),
        sa.Column("batch_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["batch_id"], ["production_batch.id"], name=op.f("fk_production_batch_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_production")),
    )
    op.create_index(op.f("ix_production_batch_id"), "production", ["batch_id"], unique=False)
    op.create_index("production_by_month", "production", ["competence", "procedure"], unique=False)
    op.create_table(
        "quota",
        sa.Column("plan_id", sa.Integer(), nullable=False),
        sa.Column("origin_ibge", sa.Integer(), nullable=False),
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name=op.f("fk_quota_plan_id")),
        sa.PrimaryKeyConstraint("plan_id", "origin_ibge", "pool", "ibge", "cnes", name=op.f("pk_quota")),
    )
    op.create_table(
        "referral",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("origin", sa.Integer(), nullable=False),
        sa.Column("office", sa.Integer(), nullable=False),
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("cbo", sa.String(), nullable=False),
        sa.Column("procedure_name", sa.String(), nullable=False),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("label", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("owner_id", sa.Integer(), nullable=False),
        sa.Column("regulator_id", sa.Integer(), nullable=True),
        sa.Column("opened_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("walk", sa.Integer(), nullable=False),
        sa.Column("fallback", sa.String(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("deadline", sa.DateTime(timezone=True), nullable=False),
        sa.Column("overdue", sa.Boolean(), nullable=False),
        sa.Column("chases", sa.Integer(), nullable=False),
        sa.Column("confirmed_attempt_id", sa.Integer(), nullable=True),
        sa.Column("destination_ibge", sa.Integer(), nullable=True),
        sa.Column("destination_cnes", sa.String(), nullable=False),
        sa.Column("confirmed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("visit_day", sa.Date(), nullable=True),
        sa.Column("visit_time", sa.Time(), nullable=True),
        sa.Column("visit_part", sa.String(), nullable=False),
        sa.Column("visit_reminded", sa.Boolean(), nullable=False),
        sa.Column("periods", sa.Integer(), nullable=False),
        sa.Column("protocol", sa.String(), nullable=False),
        sa.Column("cancel_reason", sa.String(), nullable=False),
        sa.CheckConstraint(
            "status IN ('searching', 'exhausted', 'waiting', 'escalated', "
            "'confirmed', 'attended', 'no-show', 'cancelled')",
            name=op.f("ck_referral_known_status"),
        ),
        sa.CheckConstraint("priority BETWEEN 0 AND 3", name=op.f("ck_referral_known_priority")),
        sa.ForeignKeyConstraint(["owner_id"], ["person.id"], name=op.f("fk_referral_owner_id")),
        sa.ForeignKeyConstraint(["regulator_id"], ["person.id"], name=op.f("fk_referral_regulator_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_referral")),
        sa.UniqueConstraint("code", name=op.f("uq_referral_code")),
    )
    op.create_index(op.f("ix_referral_opened_at"), "referral", ["opened_at"], unique=False)
    op.create_index(op.f("ix_referral_owner_id"), "referral", ["owner_id"], unique=False)
    op.create_index("referrals_by_change", "referral", ["changed_at"], unique=False)
    op.create_index("referrals_by_destination", "referral", ["destination_ibge", "status"], unique=False)
    op.create_index("referrals_by_month", "referral", ["opened_at", "origin", "status"], unique=False)
    op.create_index("referrals_by_office", "referral", ["office", "status"], unique=False)
    op.create_index("referrals_by_origin", "referral", ["origin", "status"], unique=False)
    op.create_index("referrals_by_status", "referral", ["status", "priority", "opened_at"], unique=False)
    op.create_index(
        "referrals_due",
        "referral",
        ["due_at"],
        unique=False,
        sqlite_where=sa.text("due_at IS NOT NULL"),
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_table(
        "region",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("level", sa.String(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("seat_ibge", sa.Integer(), nullable=True),
        sa.Column("plan_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("level IN ('micro', 'region', 'macro')", name=op.f("ck_region_known_level")),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name=op.f("fk_region_plan_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_region")),
    )
    op.create_index("one_region_a_code", "region", ["level", "code"], unique=True)
    op.create_table(
        "role_grant",
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("scope", sa.String(), nullable=False),
        sa.CheckConstraint(
            "role IN ('requester', 'provider', 'regulator', 'admin')", name=op.f("ck_role_grant_known_role")
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_role_grant_person_id")),
        sa.PrimaryKeyConstraint("person_id", "role", "scope", name=op.f("pk_role_grant")),
    )
    op.create_index("grants_by_scope", "role_grant", ["role", "scope"], unique=False)
    op.create_table(
        "subscription",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("email", sa.String(), nullable=False),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("fk_subscription_person_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_subscription")),
    )
    op.create_index("one_subscription_a_scope", "subscription", ["email", "scope"], unique=True)
    op.create_table(
        "attempt",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("walk", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("tier", sa.String(), nullable=False),
        sa.Column("km", sa.Float(), nullable=False),
        sa.Column("estimated", sa.Boolean(), nullable=False),
        sa.Column("by_phone", sa.Boolean(), nullable=False),
        sa.Column("opened_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("remind_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("deadline", sa.DateTime(timezone=True), nullable=False),
        sa.Column("outcome", sa.String(), nullable=True),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("answered_by", sa.String(), nullable=True),
        sa.Column("recorded_by_id", sa.Integer(), nullable=True),
        sa.Column("phoned", sa.Boolean(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("free_slots", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "outcome IN ('confirmed', 'refused', 'expired', 'full', 'skipped', 'withdrawn')",
            name=op.f("ck_attempt_known_outcome"),
        ),
        sa.CheckConstraint("tier IN ('own', 'micro', 'region', 'macro', 'other')", name=op.f("ck_attempt_known_tier")),
        sa.ForeignKeyConstraint(["recorded_by_id"], ["person.id"], name=op.f("fk_attempt_recorded_by_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_attempt_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_attempt")),
    )
    op.create_index(
        "answers_by_month", "attempt", ["outcome", "closed_at", "ibge", "cnes", "referral_id"], unique=False
    )
    op.create_index(op.f("ix_attempt_closed_at"), "attempt", ["closed_at"], unique=False)
    op.create_index(op.f("ix_attempt_referral_id"), "attempt", ["referral_id"], unique=False)
    op.create_index(
        "one_open_attempt_a_case",
        "attempt",
        ["referral_id"],
        unique=True,
        sqlite_where=sa.text("outcome IS NULL"),
        postgresql_where=sa.text("outcome IS NULL"),
    )
    op.create_index(
        "open_attempts_by_destination",
        "attempt",
        ["ibge"],
        unique=False,
        sqlite_where=sa.text("outcome IS NULL"),
        postgresql_where=sa.text("outcome IS NULL"),
    )
    op.create_table(
        "booking",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.Column("cnes", sa.String(), nullable=False),
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_booking_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_booking")),
    )
    op.create_index("bookings_by_pool", "booking", ["ibge", "cnes", "pool", "day"], unique=False)
    op.create_index(op.f("ix_booking_referral_id"), "booking", ["referral_id"], unique=False)
    op.create_table(
        "expiry",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_expiry_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", name=op.f("pk_expiry")),
    )
    op.create_index(op.f("ix_expiry_ended_at"), "expiry", ["ended_at"], unique=False)
    op.create_table(
        "identity_access",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.String(), nullable=False),
        sa.Column("actor_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["actor_id"], ["person.id"], name=op.f("fk_identity_access_actor_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_identity_access_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_identity_access")),
    )
    op.create_index(op.f("ix_identity_access_referral_id"), "identity_access", ["referral_id"], unique=False)
    op.create_table(
        "patient_identity",
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.Column("name_hash", sa.String(), nullable=False),
        sa.Column("cns_hash", sa.String(), nullable=True),
        sa.Column("cpf_hash", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_patient_identity_referral_id")),
        sa.PrimaryKeyConstraint("referral_id", name=op.f("pk_patient_identity")),
    )
    op.create_index(op.f("ix_patient_identity_cns_hash"), "patient_identity", ["cns_hash"], unique=False)
    op.create_index(op.f("ix_patient_identity_cpf_hash"), "patient_identity", ["cpf_hash"], unique=False)
    op.create_index(op.f("ix_patient_identity_name_hash"), "patient_identity", ["name_hash"], unique=False)
    op.create_table(
        "region_town",
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("ibge", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["region_id"], ["region.id"], name=op.f("fk_region_town_region_id")),
        sa.PrimaryKeyConstraint("region_id", "ibge", name=op.f("pk_region_town")),
    )
    op.create_table(
        "report_email",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("report_id", sa.Integer(), nullable=False),
        sa.Column("subscription_id", sa.Integer(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("owed", sa.Boolean(), nullable=False),
        sa.Column("queued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("sending", sa.Boolean(), nullable=False),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["report_id"], ["report.id"], name=op.f("fk_report_email_report_id")),
        sa.ForeignKeyConstraint(["subscription_id"], ["subscription.id"], name=op.f("fk_report_email_subscription_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_report_email")),
    )
    op.create_index(
        "emails_due",
        "report_email",
        ["due_at"],
        unique=False,
        sqlite_where=sa.text("due_at IS NOT NULL"),
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_index(op.f("ix_report_email_month"), "report_email", ["month"], unique=False)
    op.create_index(op.f("ix_report_email_report_id"), "report_email", ["report_id"], unique=False)
    op.create_index(op.f("ix_report_email_subscription_id"), "report_email", ["subscription_id"], unique=False)
    op.create_index(
        "one_owed_email_a_month",
        "report_email",
        ["month", "subscription_id"],
        unique=True,
        sqlite_where=sa.text("owed"),
        postgresql_where=sa.text("owed"),
    )
    op.create_table(
        "upload_piece",
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("file", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["console_job.id"], name=op.f("fk_upload_piece_job_id")),
        sa.PrimaryKeyConstraint("job_id", "file", "position", name=op.f("pk_upload_piece")),
    )
    op.create_table(
        "event",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=False),
        sa.Column("attempt_id", sa.Integer(), nullable=True),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.String(), nullable=False),
        sa.Column("actor_id", sa.Integer(), nullable=True),
        sa.Column("detail", sa.String(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["actor_id"], ["person.id"], name=op.f("fk_event_actor_id")),
        sa.ForeignKeyConstraint(["attempt_id"], ["attempt.id"], name=op.f("fk_event_attempt_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_event_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_event")),
    )
    op.create_index(
        "events_with_notes",
        "event",
        ["at"],
        unique=False,
        sqlite_where=sa.text("note <> ''"),
        postgresql_where=sa.text("note <> ''"),
    )
    op.create_index(op.f("ix_event_referral_id"), "event", ["referral_id"], unique=False)
    op.create_table(
        "outbox",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("chat", sa.String(), nullable=False),
        sa.Column("payload", sa.JSON(), nullable=False),
        sa.Column("card", sa.String(), nullable=False),
        sa.Column("urgency", sa.Integer(), nullable=False),
        sa.Column("referral_id", sa.Integer(), nullable=True),
        sa.Column("attempt_id", sa.Integer(), nullable=True),
        sa.Column("queued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("done_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("message_id", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["attempt_id"], ["attempt.id"], name=op.f("fk_outbox_attempt_id")),
        sa.ForeignKeyConstraint(["referral_id"], ["referral.id"], name=op.f("fk_outbox_referral_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_outbox")),
    )
    op.create_index(op.f("ix_outbox_referral_id"), "outbox", ["referral_id"], unique=False)
    op.create_index("outbox_by_card", "outbox", ["chat", "card", "id"], unique=False)
    op.create_index("outbox_by_chat", "outbox", ["chat", "id"], unique=False)
    op.create_index("outbox_by_message", "outbox", ["chat", "message_id"], unique=False)
    op.create_index(
        "outbox_pending",
        "outbox",
        ["id", "chat"],
        unique=False,
        sqlite_where=sa.text("done_at IS NULL"),
        postgresql_where=sa.text("done_at IS NULL"),
    )
