"""Changing and removing people, and what each change reaches."""

import re
from datetime import UTC, datetime

from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import CancelReason, Role
from engine.services.cases import regulating, requesting, visits
from engine.services.people import audience
from engine.services.people.invitations import (
    code_hash,
    enrol,
    invite,
    invite_own_device,
    pending_invitations,
    usable_invitation,
)
from tests.support.console import REGION, open_case
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, NOTE, Case, who


def page_of(console, job):
    with console.deployment.read() as work:
        return f"/equipe/{who(work, job).id}"


def code_in(reply):
    return re.search(r"/convite/(\w+)", reply.html)[1]


async def test_a_removed_admin_s_invitations_end_even_after_a_new_name(console):
    with console.deployment.write() as work:
        second = enrol(work, code_hash(invite(work, None, Role.ADMIN, "Admin", WHOLE_NETWORK).code), "web:second")
        way_back = invite(work, second, Role.ADMIN, "Way back", WHOLE_NETWORK)
        invite(work, who(work, "admin"), Role.REGULATOR, "A namesake's", REGION)
    admin, page = await console.enter("admin"), page_of(console, "second")
    renamed = (await admin.post(f"{page}/nome", nome="Outro")).text
    assert "Era Admin" in renamed and "revogados: Way back." in renamed
    await admin.post(f"{page}/remover")
    with console.deployment.read() as work:
        assert usable_invitation(work, code_hash(way_back.code)) is None
        assert [one.name for one in pending_invitations(work)] == ["A namesake's"]


async def test_a_removal_warns_of_what_is_left_uncovered_and_releases_cases(console):
    case, now = open_case(console.deployment), datetime.now(UTC)
    case.do("clerk", requesting.escalate, NOTE, now=now)
    case.do("regulator", regulating.take, now=now)
    admin = await console.enter("admin")
    assert "abrir encaminhamentos: Agudo" in (await admin.get(page_of(console, "clerk"))).text
    assert "por telefone: Hospital Escola" in (await admin.get(page_of(console, "hospital"))).text
    assert "Sem regulador" not in (await admin.get(page_of(console, "regional"))).text
    await admin.post(f"{page_of(console, 'regulator')}/remover")
    assert case.row.regulator_id is None
    assert "Sem regulador: Agudo" in (await admin.get(page_of(console, "regional"))).text


async def test_one_role_goes_and_its_cases_reach_a_colleague(console):
    case, admin, page = open_case(console.deployment), await console.enter("admin"), page_of(console, "clerk")
    requesting_role = f"requester {Scope.of_town(AGUDO)}"
    with console.deployment.write() as work:
        device = invite_own_device(work, who(work, "clerk"))
    assert (await admin.post(f"{page}/papeis/retirar", retirar=requesting_role)).status == 422
    await admin.post(f"{page}/papeis", papel="requester", local="Canoas")
    await admin.post(f"{page_of(console, 'neighbour')}/papeis", papel="requester", local="Agudo")
    assert "Função retirada: Solicitante · Agudo Admin" in (
        (await admin.post(f"{page}/papeis/retirar", retirar=requesting_role)).text
    )
    with console.deployment.write() as work:
        assert AGUDO not in enrol(work, code_hash(device.code), "web:new-phone").offices
        assert [one.chat for one in audience.at_origin(work, case.row)] == ["web:neighbour"]


@sqlite_only
async def test_the_last_admin_keeps_that_role(console):
    admin, page = await console.enter("admin"), page_of(console, "admin")
    await admin.post(f"{page}/papeis", papel="regulator", escopo="state")
    assert (await admin.post(f"{page}/papeis/retirar", retirar="admin state")).status == 422


@sqlite_only
async def test_a_regulator_s_area_must_be_chosen(console):
    admin = await console.enter("admin")
    assert re.search(r'name="escopo">\s*<option value=""', (await admin.get("/equipe/convites")).html)
    assert (await admin.post("/equipe/convites", nome="Nova", papel="regulator", escopo="")).status == 422


@sqlite_only
async def test_reloading_shows_the_same_invitation_and_never_revives_it(console):
    admin = await console.enter("admin")
    key = re.search(r'name="chave" value="(.+?)"', (await admin.get("/equipe/convites")).html)[1]
    form = {"nome": "Nova", "papel": "admin", "chave": key}
    assert len({code_in(await admin.post("/equipe/convites", **form)) for _ in range(2)}) == 1
    with console.deployment.read() as work:
        [invitation] = [one.id for one in pending_invitations(work)]
    await admin.post(f"/equipe/convites/{invitation}/revogar")
    assert (await admin.post("/equipe/convites", **form)).status == 422


@sqlite_only
async def test_a_destination_reads_the_note_that_cancelled_its_booking(console):
    case = Case.open(console.deployment).confirm()
    case.do("clerk", visits.cancel, CancelReason.OTHER, "mudou de cidade")
    assert "mudou de cidade" in (await (await console.enter("hospital")).get(f"/casos/{case.code}")).text
