"""Every role against every route."""

import re
from datetime import UTC, datetime

import pytest

from bot.app import App
from bot.limits import RateLimit
from bot.web.server import build_web_app
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import Role
from engine.services.people import jobs
from engine.services.people.invitations import code_hash, enrol, invite, pending_invitations
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf
from tests.support import patients_routes
from tests.support.console import JOBS, kept_report, list_of, message_set_aside, open_case
from tests.support.lived_in import AGUDO, LABEL, SANTA_MARIA, who
from tests.support.rnds import REGISTRY_ROUTES

ALL, ADMIN = set(JOBS), {"admin"}
MANAGERS = {"regional", "distant", "regulator", "admin"}
PROVIDERS = {"hospital", "capital"}
OVER_AGUDO = {"clerk", "regional", "regulator"}
OVER_THE_HOSPITAL = {"hospital", "regional", "regulator"}

# Each route's pattern, and who gets past its door.
ROUTES = {
    "GET ": ALL,
    "GET /": ALL,
    "GET /conta": ALL,
    "POST /conta/idioma": ALL,
    "POST /conta/chat": ALL,
    "GET /pedidos": PROVIDERS,
    "GET /casos/{code}": OVER_AGUDO | ADMIN | {"hospital"},
    "POST /casos/{code}": OVER_AGUDO | {"hospital"},
    "GET /viagens": {"clerk", "neighbour"},
    "GET /viagens.pdf": {"clerk", "neighbour"},
    # The case here has no slot. tests/travel tries these on one that has.
    "GET /casos/{code}/sessoes": set(),
    "POST /casos/{code}/sessoes": set(),
    "GET /agendas": MANAGERS - ADMIN | PROVIDERS,
    "GET /agendas/{ibge}-{cnes}": OVER_THE_HOSPITAL,
    "POST /agendas/{ibge}-{cnes}/fechar": OVER_THE_HOSPITAL,
    "GET /agendas/{ibge}-{cnes}/nova": OVER_THE_HOSPITAL,
    "POST /agendas/{ibge}-{cnes}/nova": OVER_THE_HOSPITAL,
    "GET /agendas/{ibge}-{cnes}/{day}": OVER_THE_HOSPITAL,
    "POST /agendas/{ibge}-{cnes}/{day}": OVER_THE_HOSPITAL,
    "GET /fila": ALL,
    "GET /fila/{care}/casos": MANAGERS | {"clerk", "neighbour"},
    "GET /fila/rodada": MANAGERS,
    "POST /fila/rodada": MANAGERS,
    "GET /listas": ALL,
    "GET /listas/{id}": OVER_AGUDO | ADMIN | {"hospital"},
    "POST /listas/{id}": OVER_AGUDO | ADMIN | {"hospital"},
    # Nobody on that list has a slot yet. tests/console/test_line.py has who may print.
    "GET /listas/{id}/autorizacoes.pdf": set(),
    "GET /presencas": PROVIDERS | {"clerk", "neighbour"},
    "POST /presencas": PROVIDERS | {"clerk", "neighbour"},
    "GET /cotas": ALL,
    "GET /cotas/extrato": ALL,
    "GET /cotas/extrato.csv": ALL,
    "GET /rede": MANAGERS | PROVIDERS,
    "GET /rede/ofertas": MANAGERS | PROVIDERS,
    "GET /rede/municipios": MANAGERS,
    "GET /rede/{ibge}-{cnes}": {"hospital", "regional", "regulator", "admin"},
    "POST /rede/{ibge}-{cnes}": ADMIN,
    "GET /rede/{ibge}-{cnes}/adicionar": ADMIN,
    "POST /rede/{ibge}-{cnes}/adicionar": ADMIN,
    "POST /rede/{ibge}-{cnes}/declarar": ADMIN,
    "GET /rede/{ibge}-{cnes}/ofertas/{care}": OVER_THE_HOSPITAL | ADMIN,
    "POST /rede/{ibge}-{cnes}/ofertas/{care}": ADMIN,
    "POST /rede/{ibge}-{cnes}/ofertas/{care}/capacidade": OVER_THE_HOSPITAL | ADMIN,
    "GET /rede/ofertas/origem": MANAGERS,
    "POST /rede/ofertas/origem": ADMIN,
    "GET /rede/estabelecimentos": MANAGERS | PROVIDERS,
    "POST /rede/estabelecimentos": ADMIN,
    "GET /rede/procedimentos": MANAGERS | PROVIDERS,
    "GET /rede/municipios/{ibge}": MANAGERS - {"distant"},
    "POST /rede/municipios/{ibge}": ADMIN,
    "GET /rede/verificacao": ADMIN,
    "GET /comecar": ADMIN,
    "GET /planos": MANAGERS,
    "GET /planos/novo/{question}": MANAGERS,
    "POST /planos/novo/{question}": MANAGERS,
    "GET /planos/ordem": MANAGERS,
    "POST /planos/ordem": {"regulator", "admin"},
    "GET /planos/{id}": MANAGERS,
    "POST /planos/{id}/adotar": {"regulator"},
    "POST /planos/{id}/desfazer": {"regulator"},
    "GET /tarefas/{id}": {"regional", "admin"},
    "GET /tarefas/{id}/andamento": {"regional", "admin"},
    "POST /tarefas/{id}/cancelar": {"regional", "admin"},
    "POST /tarefas/{id}/aplicar": ADMIN,
    "POST /tarefas/{id}/descartar": ADMIN,
    "POST /tarefas/{id}/conferir": ADMIN,
    "GET /tarefas/{id}/colunas": ADMIN,
    "POST /tarefas/{id}/colunas": ADMIN,
    "GET /relatorios": ALL,
    "POST /relatorios": ALL,
    "GET /relatorios/{id}": OVER_AGUDO | ADMIN,
    "GET /relatorios/{id}.{format}": OVER_AGUDO | ADMIN,
    "POST /relatorios/{id}/reenviar": OVER_AGUDO | ADMIN,
    "GET /relatorios/inscritos": ALL,
    "POST /relatorios/inscritos": ALL,
    "POST /relatorios/inscritos/{id}/remover": OVER_AGUDO | ADMIN,
    "GET /equipe": ADMIN,
    "GET /equipe/{id}": ADMIN,
    "POST /equipe/{id}/nome": ADMIN,
    "POST /equipe/{id}/papeis": ADMIN,
    "POST /equipe/{id}/papeis/retirar": ADMIN,
    "POST /equipe/{id}/remover": ADMIN,
    "GET /equipe/convites": ADMIN,
    "POST /equipe/convites": ADMIN,
    "POST /equipe/convites/{id}/revogar": ADMIN,
    "GET /importar": ADMIN,
    "GET /importar/{kind}/planilha": ADMIN,
    "POST /importar": ADMIN,
    "GET /envios": ADMIN,
    "GET /importar/nomes": ADMIN,
    "POST /importar/nomes": ADMIN,
    "GET /mensagens": ADMIN,
    "POST /mensagens/{id}/arquivar": ADMIN,
    "POST /sair": ALL,
}


@pytest.fixture
def address(console):
    """From a route's pattern to the address of something real."""
    deployment = console.deployment
    report, subscription = kept_report(deployment, Scope.of_town(AGUDO), "clerk")
    plan, message = plan_what_if(deployment, WhatIf(), datetime.now(UTC)), message_set_aside(deployment)
    with deployment.write() as work:
        invite(work, None, Role.REGULATOR, "Invited", WHOLE_NETWORK)
        ids = {
            "planos": plan,
            "tarefas": jobs.queue(work, who(work, "regional"), jobs.JobKind.DIVISION, {"seats": {"region": 2}}),
            "relatorios": report,
            "inscritos": subscription,
            "equipe": who(work, "neighbour").id,
            "convites": pending_invitations(work)[0].id,
            "mensagens": message,
        }
    values = {"code": open_case(deployment).code, "ibge": SANTA_MARIA, "cnes": 2244306, "question": "abrir"}
    ids["listas"] = list_of(deployment, values["code"])
    return lambda pattern: re.sub(r"(\w+)/{id}", lambda found: f"{found[1]}/{ids[found[1]]}", pattern).format(
        format="pdf", day="2026-03-12", kind="regions", care="0407040102", **values
    )


async def test_the_table_holds_every_route(deployment):
    served = {
        f"{route.method} {route.resource.canonical.removeprefix('/console')}"
        for route in build_web_app(App(deployment)).router.routes()
        if route.resource.canonical.startswith("/console") and route.method != "HEAD"
    }
    assert served == {*ROUTES, *patients_routes.ROUTES, *REGISTRY_ROUTES, "GET /entrar/{token}", "POST /entrar/{token}"}


@pytest.mark.parametrize("job", JOBS)
async def test_each_role_gets_exactly_what_it_may(console, address, job):
    visitor, admitted = await console.enter(job), set()
    for route in ROUTES:
        method, pattern = route.split(" ")
        reply = await visitor.send(method, address(pattern))
        assert reply.status in (200, 422, 403, 404), route
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
        assert reply.headers["Cache-Control"] == "no-store"
        assert job == "clerk" or LABEL not in reply.html, route
        if reply.status in (200, 422):
            admitted.add(route)
    assert admitted == {route for route, allowed in ROUTES.items() if job in allowed}


async def test_a_stranger_gets_nothing_and_another_site_s_form_does_nothing(console, address):
    stranger, admin = await console.stranger(), await console.enter("admin")
    for route in ROUTES:
        method, pattern = route.split(" ")
        assert (await stranger.send(method, address(pattern))).status == 401, route
        if method == "POST":
            for foreign in ({"Origin": "https://example.org"}, {"Sec-Fetch-Site": "same-site"}):
                assert (await admin.send(method, address(pattern), headers=foreign)).status == 403, route


async def test_no_odd_value_in_a_query_or_a_form_crashes_a_page(console, address, monkeypatch):
    # It makes more requests than one person may, and each must reach its page.
    monkeypatch.setattr(RateLimit, "allow", lambda *_: True)
    with console.deployment.write() as work:
        enrol(work, code_hash(invite(work, None, Role.ADMIN, "Both", WHOLE_NETWORK).code), "web:regulator")
    visitor = await console.enter("regulator")
    names = "busca pagina ver mes papel tipo nivel feito local escopo email nome periodo procedimento centros acao para"
    for odd in ("\0", "²", "9" * 30, "-1", "%'\"<b>{x}", "é" * 40):
        values = dict.fromkeys(names.split(), odd)
        for route in ROUTES.keys() - {"POST /sair", "GET /", "POST /conta/chat", "POST /equipe/{id}/remover"}:
            method, pattern = route.split(" ")
            if method == "POST" and "{id}" in pattern:
                continue
            reply = await visitor.send(method, address(pattern), **{"params" if method == "GET" else "data": values})
            # The pages that nobody reaches here are those of a case that has a slot.
            answers = (200, 403, 422) if ROUTES[route] else (403, 404)
            assert reply.status in answers and "<b>" not in reply.html, (route, odd)
