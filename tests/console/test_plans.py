from datetime import UTC, datetime

import pytest
from sqlmodel import delete

from bot.web.console import plan_views
from engine.network.regions import Level
from engine.services.people import jobs
from engine.services.plans.adoption import list_plans
from engine.services.plans.comparison import for_residents
from engine.services.plans.flow_plans import plan_what_if, solve_flows
from engine.services.plans.storage import load_flow_plan
from engine.services.plans.what_if import WhatIf
from engine.store.tables.production import Demand
from tests.support.console import CANOAS
from tests.support.lived_in import AGUDO, PORTO_ALEGRE, SANTA_MARIA, who
from tests.support.moments import MONDAY


def last_job(console):
    with console.deployment.read() as work:
        return next(iter(jobs.recent_jobs(work, who(work, "admin"), list(jobs.JobKind))), None)


async def test_a_what_if_runs_in_the_background_and_is_compared_adopted_and_undone(console):
    regulator = await console.enter("regulator")
    waiting = await regulator.post("/planos/novo/capacidade", procedimento="all", municipio="Santa Maria", vagas="30")
    assert "Na fila" in waiting.text and "mais 30 vagas em Santa Maria" in (await regulator.get("/planos")).text
    await console.work_off()
    page = await regulator.get(waiting.path)
    with console.deployment.read() as work:
        plan = load_flow_plan(work, list_plans(work)[0].id)
    assert plan.request.extra_capacity == {SANTA_MARIA: 30}
    saved = solve_flows(console.deployment, WhatIf(), MONDAY)[0].optimal_km - plan.optimal_km
    assert saved > 1000 and f"Esta mudança economiza ~{saved:,.0f} km".replace(",", ".") in page.text
    assert page.html.count("<svg") == 2 and "estimativas" in page.text

    assert "Adotado por Regulator" in (await regulator.post(f"{page.path}/adotar")).text
    with console.deployment.read() as work:
        assert list_plans(work)[0].in_force
    first, second = [await regulator.post(f"{page.path}/desfazer") for _ in range(2)]
    assert (first.status, second.status) == (200, 422)
    with console.deployment.read() as work:
        assert not list_plans(work)[0].in_force


async def test_another_division_changes_the_regions_only_while_it_is_adopted(console):
    def regions():
        with console.deployment.read() as work:
            return len(work.network.hierarchy.at(Level.REGION))

    regulator = await console.enter("regulator")
    waiting = await regulator.post("/planos/novo/divisao", macro="1", region="3")
    await console.work_off()
    page = await regulator.get(waiting.path)
    assert "Divisão em 1 macrorregião, 3 regiões de saúde" in page.text and regions() == 2
    assert (await regulator.get(page.path, nivel="region")).html.count("<svg") == 2
    assert "Todos os níveis são adotados juntos" in page.text
    await regulator.post(f"{page.path}/adotar")
    assert regions() == 3 and "Em vigor" in (await regulator.get("/planos")).text
    await regulator.post(f"{page.path}/desfazer")
    assert regions() == 2


async def test_each_question_becomes_the_request_that_was_meant(console):
    regulator = await console.enter("regulator")
    for question, form, expected in (
        ("fechar", {"municipio": "porto alegre", "aumento": "50"}, {"closed": [PORTO_ALEGRE], "slack": 0.5}),
        ("fluxos", {"aumento": "0", "urgencias": "on"}, {"slack": None, "urgent_too": True}),
        (
            "divisao",
            {"region": "2", "sedes_region": "Agudo", "vetados": "Canoas", "maximo_region": "4"},
            {"fixed": {"region": [AGUDO]}, "barred": [CANOAS], "most_towns": {"region": 4}},
        ),
        ("capacidade", {"aumento": "1.000"}, {"procedure": None, "slack": 10}),
        (
            "abrir",
            {"procedimento": "hernioplastia", "centros": "2", "vagas": "40", "candidatos": "Agudo; 4304606,"},
            {"procedure": "0407040102", "new_centres": 2, "new_centre_capacity": 40, "candidates": [AGUDO, CANOAS]},
        ),
    ):
        assert (await regulator.post(f"/planos/novo/{question}", **form)).status == 200
        assert expected.items() <= last_job(console).request.items()
        await regulator.post(f"/tarefas/{last_job(console).id}/cancelar")


async def test_a_question_that_makes_no_sense_is_refused_at_once(console):
    regulator = await console.enter("regulator")
    for question, form, reason in (
        ("capacidade", {"municipio": "Agudo", "vagas": "5"}, "para um procedimento"),
        ("capacidade", {"procedimento": "all", "municipio": "Agudo", "vagas": "2,5"}, "número inteiro"),
        ("fechar", {"municipio": "Agudo"}, "não tem um centro"),
        ("fluxos", {"procedimento": "xilofone"}, "Ninguém na rede oferece"),
        ("fluxos", {"limite": "0"}, "de 1 a 10.000"),
        ("abrir", {"procedimento": "all", "centros": "101"}, "de 1 a 100"),
        ("divisao", {"region": "2", "macro": "3"}, "de 1 a 2"),
        ("divisao", {}, "pelo menos um nível"),
    ):
        reply = await regulator.post(f"/planos/novo/{question}", **form)
        assert reply.status == 422 and reason in reply.text, form
    assert last_job(console) is None


async def test_a_question_that_the_planner_refuses_returns_to_its_filled_form(console):
    with console.deployment.write() as work:
        work.session.exec(delete(Demand))
    regulator = await console.enter("regulator")
    waiting = await regulator.post("/planos/novo/fluxos", procedimento="all", limite="321")
    await console.work_off()
    page = await regulator.get(waiting.path)
    assert "Não há demanda" in page.text and 'value="321"' in page.html and "`encaminha" not in page.text


async def test_a_regional_regulator_sees_her_own_residents_and_no_way_to_adopt(console, monkeypatch):
    path = f"/planos/{plan_what_if(console.deployment, WhatIf(), datetime.now(UTC))}"
    regional = await (await console.enter("regional")).get(path)
    assert "de 130 procedimentos" in regional.text and "/adotar" not in regional.html
    # As a state's plan is drawn: in another process.
    monkeypatch.setattr(plan_views, "_FEW_PROBLEMS", 0)
    assert "de 30 procedimentos" in (await (await console.enter("distant")).get(path)).text


async def test_a_plan_with_a_new_centre_says_where(console):
    asked = WhatIf("all", new_centres=1, candidates=(AGUDO, CANOAS), new_centre_capacity=80)
    path = f"/planos/{plan_what_if(console.deployment, asked, datetime.now(UTC))}"
    assert "Novo centro: Agudo" in (await (await console.enter("admin")).get(path)).text


def test_the_regions_figures_add_up_to_the_whole_plan_s(example):
    plan, _ = solve_flows(example, WhatIf(closed=(SANTA_MARIA,)), MONDAY)
    with example.read() as work:
        parts = [for_residents(plan, region.towns) for region in work.network.hierarchy.at(Level.MACRO)]
    assert plan.unserved
    for figure in ("demand", "unserved", "baseline_km", "optimal_km", "saving_km"):
        assert sum(getattr(part, figure) for part in parts) == pytest.approx(getattr(plan, figure), abs=1)


async def test_the_order_is_chosen_in_the_console_unless_the_setting_fixes_it(console):
    admin = await console.enter("admin")
    assert "Escolhida por Admin" in (await admin.post("/planos/ordem", ordem="nearest")).text
    assert "Nenhuma referência pactuada" in (await admin.post("/planos/ordem", ordem="agreed")).text
    console.deployment.settings.order = "hierarchy"
    assert (await admin.post("/planos/ordem", ordem="nearest")).status == 422


async def test_a_closure_shows_its_own_cost_in_the_list_the_headline_and_the_first_tile(console):
    console.deployment.settings.plan_slack = 5
    kept, closed = (solve_flows(console.deployment, WhatIf(closed=towns), MONDAY)[0] for towns in ((), (SANTA_MARIA,)))
    added = f"~{closed.optimal_km - kept.optimal_km:,.0f} km".replace(",", ".")
    plan_id = plan_what_if(console.deployment, WhatIf(closed=(SANTA_MARIA,)), datetime.now(UTC))
    regulator = await console.enter("regulator")
    page = await regulator.get(f"/planos/{plan_id}")
    assert f"acrescenta {added}" in (await regulator.get("/planos")).text and f"acrescenta {added}" in page.text
    assert page.html.split('<div class="tile ')[1].startswith(f'bad"><strong>{added}') and "tile good" not in page.html
    assert "pacientes atendidos em Santa Maria" in page.text and "centro fechado" in page.html
