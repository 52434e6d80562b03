"""Flow plans of different procedures stand side by side, and the console can choose the order."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "order_choice",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("chosen_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("chosen_by", sa.String(), nullable=False),
        sa.CheckConstraint("name IN ('hierarchy', 'nearest', 'agreed')", name=op.f("ck_order_choice_known_name")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_order_choice")),
    )
    op.create_table(
        "planned_pool",
        sa.Column("pool", sa.String(), nullable=False),
        sa.Column("plan_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name=op.f("fk_planned_pool_plan_id")),
        sa.PrimaryKeyConstraint("pool", name=op.f("pk_planned_pool")),
    )
    op.execute(
        "INSERT INTO planned_pool (pool, plan_id) SELECT DISTINCT pool, plan_id FROM quota "
        'WHERE plan_id IN (SELECT id FROM "plan" WHERE in_force)'
    )
    op.drop_index("one_plan_in_force", "plan")
    divisions = sa.text("in_force AND kind = 'division'")
    op.create_index(
        "one_division_in_force", "plan", ["kind"], unique=True, sqlite_where=divisions, postgresql_where=divisions
    )
