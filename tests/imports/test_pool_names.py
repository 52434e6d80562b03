"""What knows a pool by its name follows a renaming."""

from sqlmodel import select

from engine.services.plans.adoption import adopt_plan
from engine.store.tables.plan_records import PlannedPool
from engine.store.tables.plans import Plan, Quota
from engine.store.tables.production import AgreedReference, Demand, ServiceLimit
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, PORTO_ALEGRE, SANTA_MARIA, settle
from tests.support.moments import MONDAY

HOSPITAL, CAPITAL = f"{SANTA_MARIA},2244306", f"{PORTO_ALEGRE},"


def regrouped(deployment, cli, tmp_path, pools):
    """The import's report, and the names that each table then holds."""
    with settle(deployment).write() as work:
        plan = Plan(kind="flows", created_at=MONDAY)
        work.session.add(plan)
        work.session.flush()
        work.session.add_all(
            [
                Demand(subject="all", ibge=AGUDO, count=5),
                AgreedReference(subject="all", ibge=AGUDO, centre_ibge=SANTA_MARIA),
                ServiceLimit(subject="all", minimum_volume=3),
                Quota(plan_id=plan.id, origin_ibge=AGUDO, pool="all", ibge=SANTA_MARIA, cnes="2244306", count=5),
            ]
        )
        adopt_plan(work, plan.id, "Regulator")
    rows = "".join(f"{place},{care},{pool}\n" for (place, care), pool in pools.items())
    (tmp_path / "offers.csv").write_text(f"ibge,cnes,procedure,pool\n{rows}")
    report = cli("import", "offers", tmp_path / "offers.csv").out
    columns = (Demand.subject, AgreedReference.subject, ServiceLimit.subject, Quota.pool, PlannedPool.pool)
    with deployment.read() as work:
        return report, [sorted(work.session.exec(select(column))) for column in columns]


def test_a_pool_renamed_everywhere_takes_everything_along(deployment, cli, tmp_path):
    pools = {(place, care): "Geral" for place in (HOSPITAL, CAPITAL) for care in (CHEMOTHERAPY, HERNIA)}
    report, names = regrouped(deployment, cli, tmp_path, pools)
    assert names == [["Geral"]] * 5 and "all is now called Geral" in report


def test_a_pool_renamed_at_one_destination_is_still_agreed_and_planned_under_both_names(deployment, cli, tmp_path):
    _, names = regrouped(deployment, cli, tmp_path, {(HOSPITAL, care): "Geral" for care in (CHEMOTHERAPY, HERNIA)})
    both = ["Geral", "all"]
    assert names == [["all"], both, both, ["Geral"], both]


def test_a_split_pool_is_reported_as_leaving_its_figures_behind(deployment, cli, tmp_path):
    pools = {(place, care): f"P{care}" for place in (HOSPITAL, CAPITAL) for care in (CHEMOTHERAPY, HERNIA)}
    report, names = regrouped(deployment, cli, tmp_path, pools)
    assert names == [["all"]] * 5 and "still name them: all." in report
