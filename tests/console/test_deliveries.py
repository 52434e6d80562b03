from sqlmodel import select

from bot.channels.contract import Trouble
from bot.delivery.recorder import Outcome, record
from bot.messages import Outgoing, send
from engine.messaging import contacts, outbox
from engine.messaging.outbox import State
from engine.store.tables.messages import OutboxRow


async def test_the_admin_sees_each_messages_state_tries_and_error_and_never_its_text(console):
    with console.deployment.write() as work:
        chat = contacts.address_for(work, "whatsapp", "(51) 99999-0000")
        for _ in range(3):
            send(work, chat, Outgoing("Rótulo Sigiloso"))
        failed, sent, owed = outbox.owed(work, "whatsapp:")
        error = "WhatsApp 131026: this person cannot be written to"
        record(work, Outcome(failed, State.FAILED, tries=7, error=error, trouble=Trouble.UNREACHABLE))
        record(work, Outcome(sent, message_ids=["a"], tries=1, template="encaminha_aviso"))
        assert work.session.exec(select(OutboxRow.state).where(OutboxRow.id == owed.id)).one() == "owed"
    admin = await console.enter("admin")
    troubled, waiting, everything = [await admin.get("/envios", ver=view) for view in ("", "aguardando", "todos")]
    assert "Falhou WhatsApp 131026: não é possível escrever para esta pessoa 7" in troubled.text
    assert "WhatsApp: 1 mensagem no mês, com custo estimado de US$ 0,01." in troubled.text
    assert "Falhou" not in waiting.text and "WhatsApp · por modelo" in everything.text
    assert "Sigiloso" not in everything.html and "99999" not in everything.html
