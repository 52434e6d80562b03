import re

from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import Role
from engine.services.people.invitations import code_hash, enrol, pending_invitations, usable_invitation
from tests.support.console import HOSPITAL, REGION, message_set_aside
from tests.support.lived_in import AGUDO, LABEL, who


def code_in(reply):
    return re.search(r"/convite/(\w+)", reply.html)[1]


async def test_an_invitation_enrols_with_the_role_and_place_that_the_admin_gave(console):
    admin = await console.enter("admin")
    for role, form, scope in (
        (Role.REQUESTER, {"local": "agudo", "escopo": "state"}, Scope.of_town(AGUDO)),
        (Role.PROVIDER, {"local": "2244306"}, HOSPITAL),
        (Role.REGULATOR, {"escopo": str(REGION)}, REGION),
        (Role.ADMIN, {"local": "Agudo"}, WHOLE_NETWORK),
    ):
        code = code_in(await admin.post("/equipe/convites", nome=f"Nova {role}", papel=role, **form))
        pending = await admin.get("/equipe/convites")
        assert f"Nova {role}" in pending.text and code not in pending.html
        with console.deployment.write() as work:
            assert enrol(work, code_hash(code), f"web:new-{role}").grants == ((role, scope),)
    assert re.findall(r"Nova (\w+)", (await admin.get("/equipe", busca="nova", papel="provider")).text) == ["provider"]


async def test_an_invitation_that_makes_no_sense_is_refused(console):
    admin = await console.enter("admin")
    for form, reason in (
        ({"papel": "requester", "escopo": "state"}, "atua por um município"),
        ({"papel": "requester", "local": "Hospital Escola"}, "atua por um município"),
        ({"papel": "provider", "local": "Santa Luzia"}, "Santa Luzia/MG"),
        ({"papel": "admin", "email": "sem arroba"}, "endereço de e-mail"),
        ({"papel": "admin", "nome": "\x01"}, "Preencha"),
        ({"papel": "rei"}, "Escolha uma"),
    ):
        reply = await admin.post("/equipe/convites", **{"nome": "Nova", **form})
        assert reply.status == 422 and reason in reply.text, form
    with console.deployment.read() as work:
        assert pending_invitations(work) == []


async def test_a_revoked_invitation_no_longer_works(console):
    admin = await console.enter("admin")
    code = code_in(await admin.post("/equipe/convites", nome="Nova", papel="admin"))
    await admin.post(
        re.search(r'action="/console(/equipe/convites/\d+/revogar)', (await admin.get("/equipe/convites")).html)[1]
    )
    with console.deployment.read() as work:
        assert usable_invitation(work, code_hash(code)) is None


async def test_anybody_can_be_removed_but_the_last_admin(console):
    admin, clerk = await console.enter("admin"), await console.enter("clerk")
    with console.deployment.read() as work:
        hers, own = who(work, "clerk").id, who(work, "admin").id
    assert "Clerk" not in (await admin.post(f"/equipe/{hers}/remover")).text
    assert (await clerk.get()).status == 401
    assert (await admin.post(f"/equipe/{own}/remover")).status == 422


async def test_a_message_set_aside_shows_without_its_text_until_it_is_dealt_with(console):
    message, admin = message_set_aside(console.deployment), await console.enter("admin")
    assert "1 mensagem foi retida" in (await admin.get()).text
    page = (await admin.get("/mensagens")).text
    assert f"{message} Clerk" in page and LABEL not in page
    assert "Nenhuma mensagem retida" in (await admin.post(f"/mensagens/{message}/arquivar")).text
