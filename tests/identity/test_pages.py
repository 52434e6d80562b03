from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from bot.links import verification_link
from bot.web.guards import MISSES_AT_ONCE
from engine.services.cases import answering
from engine.services.cases.authorization import authorization_of
from engine.services.patients.audit import accesses_to
from engine.services.patients.links import exchange_link
from engine.services.patients.vault import enter_identity, read_identity
from engine.services.people.removal import remove_person
from tests.support.lived_in import CHEMOTHERAPY_NAME, LABEL, PATIENT, PATIENT_FORM, Case
from tests.support.pdfs import pages_of


@pytest.fixture
def case(present_case):
    return present_case


@pytest.fixture
def enter(site, link):
    """Follows a new link, and gives the address that it leads to."""

    async def follow(case, job="clerk"):
        response = await site.post(urlsplit(link(case, job)).path)
        assert response.status == 200
        return response.url.path

    return follow


def confirm(case):
    return case.answer("hospital", answering.confirm, now=datetime.now(UTC))


def trail(case):
    return case.do("admin", lambda work, _, row: [(each.actor, each.kind) for each in accesses_to(work, row)][::-1])


def check_address(case):
    return urlsplit(case.do("clerk", lambda work, _, row: verification_link(work, authorization_of(work, row)))).path


async def test_the_check_page_gives_validity_and_nothing_of_the_patient(site, case):
    confirm(case).do("clerk", enter_identity, PATIENT)
    address = check_address(case)
    page = await (await site.get(address)).text()
    assert "Autorização válida" in page and case.code in page and "Hospital Escola" in page
    assert "Data do atendimento" in page
    assert not any(private in page for private in ("Fict", LABEL, "QUIMIO", "0304020010", "Agudo", "Clerk"))
    case.cancel()
    assert "Autorização sem validade" in await (await site.get(address)).text()


async def test_a_real_code_and_a_made_up_one_look_alike_without_the_signature(site, case):
    signature = check_address(confirm(case)).rpartition("/")[2]
    addresses = (f"{case.code}/{'A' * 22}", f"ZZZZZZ/{signature}", f"{case.code}/x", "%00/%FF")
    answers = [await site.get(f"/verificar/{address}") for address in addresses]
    ((status, page),) = {(answer.status, await answer.text()) for answer in answers}
    assert status == 404 and "Autorização não encontrada" in page


@pytest.mark.parametrize("address", ["/verificar/ABC/wrong", "/identidade/wrong", "/identidade/caso/ABC"])
async def test_guessing_is_throttled(site, address):
    statuses = [(await site.get(address)).status for _ in range(MISSES_AT_ONCE + 5)]
    assert statuses[0] in (404, 410) and statuses[-1] == 429


async def test_a_preview_neither_spends_the_link_nor_sees_the_patient_and_a_tap_works_once(site, case, link):
    case.do("clerk", enter_identity, PATIENT)
    address = urlsplit(link(case)).path
    preview = await site.get(address)
    assert preview.status == 200 and "Fict" not in await preview.text() and len(trail(case)) == 1
    opened = await site.post(address)
    assert PATIENT.name in await opened.text() and opened.headers["Cache-Control"] == "no-store"
    assert [(await ask(address)).status for ask in (site.get, site.post)] == [410, 410]


async def test_a_link_and_a_pass_both_expire(site, case, link):
    earlier = datetime.now(UTC) - timedelta(minutes=16)
    assert (await site.post(urlsplit(link(case, now=earlier)).path)).status == 410
    token = link(case, now=earlier).rpartition("/")[2]
    with case.deployment.write(earlier) as work:
        stale = exchange_link(work, token)
    assert stale
    assert (await site.get(f"/identidade/caso/{case.code}", headers={"Cookie": f"identity={stale}"})).status == 410


async def test_a_pass_opens_only_its_own_case(site, case, link):
    granted = await site.post(urlsplit(link(case)).path, allow_redirects=False)
    cookie = {"Cookie": f"identity={granted.cookies['identity'].value}"}
    other = Case.open(case.deployment, now=datetime.now(UTC))
    statuses = [(await site.get(f"/identidade/caso/{each.code}", headers=cookie)).status for each in (case, other)]
    assert statuses == [200, 410]


@pytest.mark.parametrize("ending", ["closed", "removed", "cancelled"])
async def test_a_pass_ends_with_the_right_to_it(site, case, enter, ending):
    address = await enter(confirm(case), "hospital")
    if ending == "closed":
        assert "Página fechada" in await (await site.post(f"{address}/sair")).text()
    elif ending == "removed":
        case.do("hospital", lambda work, staff, _: remove_person(work, None, staff.id))
    else:
        case.cancel()
    assert [(await site.get(address + part)).status for part in ("", "/autorizacao.pdf")] == [410, 410]


async def test_a_mistake_is_marked_and_what_was_typed_is_kept_as_text(site, case, enter):
    answer = await site.post(await enter(case), data=PATIENT_FORM | {"name": '"><b>Ana', "cpf": "529.982.247-26"})
    page = await answer.text()
    assert answer.status == 422 and page.count('aria-invalid="true"') == 1 and "Este CPF não é válido" in page
    assert 'value="&#34;&gt;&lt;b&gt;Ana"' in page and case.do("clerk", read_identity) is None


async def test_saving_warns_of_the_same_patient_and_procedure(site, case, enter):
    assert "duplicidade" not in await (await site.post(await enter(case), data=PATIENT_FORM)).text()
    again = Case.open(case.deployment, now=datetime.now(UTC))
    page = await (await site.post(await enter(again), data=PATIENT_FORM)).text()
    assert "foram salvos" in page and f"para este procedimento: {case.code}" in page


async def test_a_case_that_ended_meanwhile_takes_no_identity(site, case, enter):
    address = await enter(case)
    case.cancel()
    assert (await site.post(address, data=PATIENT_FORM)).status == 409
    assert (await site.get(f"{address}/autorizacao.pdf")).status == 409
    assert trail(case) == []


async def test_the_destination_sees_who_is_coming_on_the_record_and_changes_nothing(site, case, enter):
    confirm(case).do("clerk", enter_identity, PATIENT)
    address = await enter(case, "hospital")
    page = await (await site.get(address)).text()
    assert PATIENT.name in page and LABEL not in page and "<input" not in page and "Clerk" not in page
    assert [(await site.post(address + part, data=PATIENT_FORM)).status for part in ("", "/apagar")] == [403, 403]
    (text,) = pages_of(await (await site.get(f"{address}/autorizacao.pdf")).read())
    assert PATIENT.name in text and CHEMOTHERAPY_NAME in text
    assert trail(case)[1:] == [("Hospital", "read"), ("Hospital", "read"), ("Hospital", "printed")]


async def test_another_sites_form_erases_nothing_and_our_own_does(site, case, enter):
    case.do("clerk", enter_identity, PATIENT)
    address = await enter(case)
    assert (await site.post(f"{address}/apagar", headers={"Sec-Fetch-Site": "cross-site"})).status == 403
    assert case.row.label == LABEL
    page = await (await site.post(f"{address}/apagar")).text()
    assert "foram apagados" in page and "Fict" not in page and case.row.label == ""
