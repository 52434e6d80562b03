"""A dialog that says back what it heard, for tests of what carries the messages."""

from bot.messages import Outgoing, Urgency, send
from engine.messaging import inbox, outbox
from tests.support.serving import until


class Echo:
    """It crashes on "boom", after it has written its answer."""

    def __init__(self):
        self.app = None
        self.heard = []

    def respond(self, work, incoming, received_at):
        send(work, incoming.chat, Outgoing(f"heard {incoming.kind} {incoming.text}"), Urgency.REPLY)
        if incoming.text.startswith("boom"):
            raise ValueError(incoming.text)
        self.heard.append(incoming)

    def queue(self, chat, *messages, urgency=Urgency.NOTICE, **about):
        with self.app.deployment.write() as work:
            for message in messages:
                send(work, chat.address, Outgoing(message) if isinstance(message, str) else message, urgency, **about)
        self.app.deliver()

    async def settled(self, api):
        await settled(self.app.deployment, api)


async def settled(deployment, api, seconds=30):
    """Waits until every update is handled, and nothing is owed."""

    def waiting():
        updates = len(api.updates.pending)
        with deployment.read() as work:
            return updates, inbox.backlog(work)[0], outbox.backlog(work)[0]

    await until(lambda: not any(waiting()), seconds, lambda: f"updates, inbox and outbox to empty: {waiting()}")


def started(api, name="Ana"):
    """Somebody whom the bot may write to."""
    person = api.person(name)
    person.chat.started = True
    return person
