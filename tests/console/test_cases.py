import re
from datetime import UTC, datetime, timedelta

import pytest
from sqlmodel import select

from engine.referrals.terms import Priority, Reason, Status
from engine.runtime.paging import PAGE_SIZE
from engine.services.cases import answering, requesting
from engine.services.cases.lookup import case_by_code, open_attempt
from engine.store.tables.messages import OutboxRow
from tests.support.console import open_case
from tests.support.databases import sqlite_only
from tests.support.lived_in import HERNIA, LABEL, NOTE, PORTO_ALEGRE, SANTA_MARIA, a_case_of_each_status


def codes(reply):
    return re.findall(r'href="/console/casos/(\w+)"', reply.html)


def asked(case):
    return case.do("clerk", lambda work, _, row: open_attempt(work, row))


async def test_each_case_is_on_the_shelves_of_its_status(console):
    cases = {status: case.code for status, case in a_case_of_each_status(console.deployment).items()}
    with console.deployment.write() as work:
        case_by_code(work, cases["exhausted"]).overdue = case_by_code(work, cases["confirmed"]).overdue = True
        case_by_code(work, cases["attended"]).changed_at = work.now - timedelta(days=29)
        case_by_code(work, cases["no-show"]).changed_at = work.now - timedelta(days=31)
        case_by_code(work, cases["cancelled"]).changed_at = work.now
    regulator = await console.enter("regional")
    for shelf, statuses in {
        "abertos": "searching exhausted waiting escalated",
        "atrasados": "exhausted",
        "regulador": "escalated",
        "espera": "waiting",
        "confirmados": "confirmed",
        "encerrados": "cancelled attended",
    }.items():
        assert codes(await regulator.get(ver=shelf)) == [cases[status] for status in statuses.split()]
    assert "4 Em aberto 1 Atrasados" in (await regulator.get()).text
    for job in ("distant", "neighbour"):
        assert "0 Em aberto" in (await (await console.enter(job)).get()).text
    for code in cases.values():
        assert "Histórico" in (await regulator.get(f"/casos/{code}")).text


async def test_a_long_list_is_paged_with_the_most_urgent_first(console):
    opened = [open_case(console.deployment).code for _ in range(PAGE_SIZE + 2)]
    with console.deployment.write() as work:
        case_by_code(work, opened[-1]).priority = Priority.RED
    clerk = await console.enter("clerk")
    assert codes(await clerk.get()) + codes(await clerk.get(pagina=2)) == [opened[-1], *opened[:-1]]
    assert codes(await clerk.get(pagina=99)) == opened[-3:-1]


async def test_only_the_origin_sees_a_label_or_finds_a_case_by_it(console):
    case = open_case(console.deployment)
    clerk = await console.enter("clerk")
    assert LABEL in (await clerk.get()).text and LABEL in (await clerk.get(f"/casos/{case.code}")).text
    assert codes(await clerk.get(busca="zefa")) == [case.code]
    for job in ("regulator", "admin", "neighbour"):
        assert codes(await (await console.enter(job)).get(busca="zefa")) == []


async def test_cases_are_found_by_code_town_or_procedure(console):
    ours, theirs = open_case(console.deployment), open_case(console.deployment, care=HERNIA, by="neighbour")
    regulator, clerk = await console.enter("regulator"), await console.enter("clerk")
    assert (
        codes(await regulator.get(busca="restinga seca")) == codes(await regulator.get(busca="hérnio")) == [theirs.code]
    )
    assert (await regulator.get(busca=f"#{ours.code.lower()}")).path == f"/casos/{ours.code}"
    assert codes(await clerk.get(busca=theirs.code)) == []


async def test_a_destination_sees_its_own_request_and_not_what_came_of_the_case(console):
    case = open_case(console.deployment)
    hospital, capital = await console.enter("hospital"), await console.enter("capital")
    assert (codes(await hospital.get()), codes(await capital.get())) == ([case.code], [])
    await (await console.enter("regulator")).decide(case.code, "prioridade", prioridade=1, motivo_prioridade="piorou")
    case.do(
        "hospital",
        lambda work, staff, row: answering.refuse(work, staff, open_attempt(work, row), Reason.OTHER, NOTE),
        now=datetime.now(UTC),
    )
    case.answer("capital", answering.confirm)
    assert codes(await hospital.get("/pedidos", ver="encerrados")) == [case.code]
    assert codes(await capital.get("/pedidos", ver="confirmados")) == [case.code]
    mine, theirs = [(await each.get(f"/casos/{case.code}")).text for each in (hospital, capital)]
    assert NOTE in mine and not any(word in mine for word in ("Porto Alegre", "Confirmado", "piorou"))
    assert "Confirmado" in theirs and not any(word in theirs for word in ("Hospital Escola", NOTE))


async def test_notes_are_for_those_who_steer_the_case_and_not_for_the_admin(console):
    case = open_case(console.deployment)
    case.do("clerk", requesting.escalate, NOTE)
    readers = {job: (await (await console.enter(job)).get(f"/casos/{case.code}")).text for job in ("regional", "admin")}
    assert NOTE in readers["regional"] and NOTE not in readers["admin"]


async def test_a_regulator_takes_a_case_and_places_it_and_the_destination_is_told(console):
    case, regulator = open_case(console.deployment), await console.enter("regional")
    case.do("clerk", requesting.escalate)
    assert "Feito" in (await regulator.decide(case.code, "assumir")).text
    assert case.row.regulator_id
    await regulator.decide(case.code, "destino", destino=f"{PORTO_ALEGRE}-", motivo_destino="vaga combinada")
    assert asked(case).ibge == PORTO_ALEGRE
    with console.deployment.read() as work:
        assert work.session.exec(select(OutboxRow).filter_by(chat="web:capital", referral_id=case.row.id)).first()
    day = (datetime.now(UTC) + timedelta(days=9)).date()
    await regulator.decide(case.code, "telefone", resposta="sim", quem="Recepção", dia=str(day))
    assert (case.row.status, case.row.visit_day) == (Status.CONFIRMED, day)


@pytest.mark.parametrize(
    ("typed", "destination"),
    [("santa maria", (SANTA_MARIA, "2244306")), ("escola", (SANTA_MARIA, "2244306")), ("Curitiba/PR", (4106902, ""))],
)
async def test_a_destination_can_be_typed_even_outside_the_network(console, typed, destination):
    case = open_case(console.deployment).exhaust()
    await (await console.enter("regulator")).decide(case.code, "destino", local=typed, motivo_destino="combinado")
    assert asked(case).destination == destination


async def test_a_case_goes_between_its_origin_and_the_regulator_until_it_is_cancelled(console):
    case, clerk, regulator = (
        open_case(console.deployment),
        await console.enter("clerk"),
        await console.enter("regional"),
    )
    for visitor, action, form, status in (
        (clerk, "telefone", {"resposta": "no-slots", "quem": "Recepção"}, Status.SEARCHING),
        (clerk, "regulador", {}, Status.ESCALATED),
        (regulator, "devolver", {"motivo_devolver": "faltam exames"}, Status.EXHAUSTED),
        # Others have room, so there is nothing to wait for.
        (clerk, "esperar", {}, Status.SEARCHING),
        (clerk, "regulador", {}, Status.ESCALATED),
        (regulator, "devolver", {"motivo_devolver": "faltam exames"}, Status.EXHAUSTED),
        (regulator, "repetir", {}, Status.SEARCHING),
        (clerk, "cancelar", {"causa": "gave-up"}, Status.CANCELLED),
    ):
        assert (await visitor.decide(case.code, action, **form)).status == 200, action
        assert case.row.status == status


async def test_a_requester_can_not_take_the_regulator_s_decisions(console):
    case, clerk = open_case(console.deployment), await console.enter("clerk")
    everything = {
        "prioridade": 0,
        "local": "Canoas",
        **{f"motivo_{x}": "x" for x in ("destino", "prioridade", "devolver")},
    }
    for action in ("assumir", "destino", "prioridade", "devolver"):
        assert (await clerk.decide(case.code, action, **everything)).status == 403
    assert (case.row.priority, case.row.regulator_id) == (Priority.GREEN, None)


async def test_a_decision_on_a_case_that_has_moved_on_is_refused(console):
    case, regulator = open_case(console.deployment), await console.enter("regulator")
    seen = re.search(r'name="visto" value="(\d+)"', (await regulator.get(f"/casos/{case.code}")).html)[1]
    form = {"acao": "telefone", "visto": seen, "resposta": "no-slots", "quem": "Recepção"}
    first, second = [await regulator.post(f"/casos/{case.code}", **form) for _ in range(2)]
    assert (first.status, second.status) == (200, 422) and "O caso mudou" in second.text
    assert asked(case).ibge == PORTO_ALEGRE


async def test_a_refused_form_says_why_keeps_what_was_typed_and_changes_nothing(console):
    case, regulator = open_case(console.deployment), await console.enter("regulator")
    mistyped = await regulator.decide(case.code, "destino", local="Porto Alegri", motivo_destino="<b>urgente</b>")
    assert "Porto Alegre/RS" in mistyped.text and 'value="&lt;b&gt;urgente&lt;/b&gt;"' in mistyped.html
    past = await regulator.decide(case.code, "telefone", resposta="sim", quem="Recepção", dia="2020-01-01")
    assert past.status == 422 and "entre hoje e" in past.text
    assert (await regulator.decide(case.code, "prioridade", prioridade=0, motivo_prioridade=" ")).status == 422
    assert (case.row.status, case.row.priority, asked(case).ibge) == (Status.SEARCHING, Priority.GREEN, SANTA_MARIA)


async def test_a_document_number_in_a_reason_is_masked(console):
    case, regulator = open_case(console.deployment), await console.enter("regulator")
    page = await regulator.decide(case.code, "prioridade", prioridade=1, motivo_prioridade="CPF 529.982.247-25")
    assert "CPF •••" in page.text and "529" not in page.text


async def test_simulated_data_says_so(console):
    clerk = await console.enter("clerk")
    assert "Dados simulados" not in (await clerk.get()).text
    with console.deployment.write() as work:
        work.facts.simulated = True
    assert "Dados simulados" in (await clerk.get()).text


@sqlite_only
async def test_the_search_covers_every_tab_and_a_document_finds_nothing(console):
    case, clerk = open_case(console.deployment), await console.enter("clerk")
    await clerk.decide(case.code, "cancelar", causa="gave-up")
    for search in ("zefa", "agudo"):
        assert case.code in (await clerk.get(f"/?busca={search}")).text
    other = open_case(console.deployment)
    by_document = (await clerk.get("/?busca=700000000000005")).text
    assert case.code not in by_document and other.code not in by_document and "/paciente" in by_document


@sqlite_only
async def test_a_destination_answers_and_the_origin_declines_and_limits_the_distance(console):
    case = open_case(console.deployment)
    hospital, clerk = await console.enter("hospital"), await console.enter("clerk")
    day = (datetime.now(UTC) + timedelta(days=9)).date()
    await hospital.decide(case.code, "responder", resposta="sim", dia=str(day), hora="09:30", orientacoes="em jejum")
    assert (case.row.visit_day, str(case.row.visit_time)) == (day, "09:30:00")
    assert "em jejum" in (await clerk.get(f"/casos/{case.code}")).text
    assert (await hospital.decide(case.code, "dispensar")).status == 403
    assert (await clerk.decide(case.code, "distancia", km="perto")).status == 422
    await clerk.decide(case.code, "distancia", km="10")
    page = await clerk.decide(case.code, "dispensar")
    assert (case.row.status, case.row.max_km) == (Status.WAITING, 10) and "espera estimada" in page.text
