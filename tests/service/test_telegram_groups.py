"""A destination's Telegram group, with the real dialog: topics, reactions, and what is no answer."""

import pytest
from sqlmodel import select

from bot.app import App
from engine.network.catalogue import Care
from engine.referrals.terms import Priority, Role
from engine.services.cases.requesting import open_case
from engine.services.network.options import option_list
from engine.store.tables.referrals import Attempt
from tests.support.echo import settled
from tests.support.serving import until
from tests.support.staffing import CHEMOTHERAPY, SOBRADINHO, enrolled, staff_of

IN_TOPIC = {"message_thread_id": 45, "is_topic_message": True}
ANONYMOUS = {"id": 1087968824, "is_bot": True, "first_name": "Group", "username": "GroupAnonymousBot"}


class Team:
    """A provider who answers only in her group."""

    def __init__(self, app, api):
        self.app, self.api, self.group = app, api, api.group()
        with app.deployment.write() as work:
            self.clerk = enrolled(work, api, Role.REQUESTER, "Ana", SOBRADINHO)
            alone = enrolled(work, api, Role.PROVIDER, "Bia", option_list(work, SOBRADINHO, Care(CHEMOTHERAPY))[0].ibge)
        alone.chat.blocked, self.member = True, alone.inside(self.group)
        self.own_chat = alone.chat

    async def link(self, **where):
        self.member.send(text="/grupo@encaminha_test_bot", **where)
        self.member.tap(await until(lambda: self.group.messages and self.group.messages[0]), "group:")
        await settled(self.app.deployment, self.api)

    async def request(self):
        with self.app.deployment.write() as work:
            case = open_case(work, staff_of(work, self.clerk), SOBRADINHO, Care(CHEMOTHERAPY), Priority.GREEN, "JS")
            self.code = case.code
        return await self.group.sees(self.code)

    async def first_attempt(self):
        """Its outcome, and whether it is to be phoned."""
        await settled(self.app.deployment, self.api)
        with self.app.deployment.read() as work:
            return tuple(work.session.exec(select(Attempt.outcome, Attempt.by_phone).order_by(Attempt.id)).first())


@pytest.fixture
async def team(network, api):
    async with App(network) as app:
        await until(lambda: api.allowed_updates)
        yield Team(app, api)


async def test_in_a_forum_only_the_linked_topic_answers_and_a_thumbs_up_there_is_heard(database, team):
    team.group.json |= {"type": "supergroup", "is_forum": True}
    await team.link(**IN_TOPIC)
    request, member = await team.request(), team.member
    origin = {"type": "hidden_user", "sender_user_name": "Outra", "date": 1}
    member.send(text="sim", message_thread_id=46, is_topic_message=True)
    member.say("sim")
    member.send(text="sim", forward_origin=origin, **IN_TOPIC)
    member.send(text="não", external_reply={"origin": origin}, **IN_TOPIC)
    admins = member.message(text="Reunião amanhã?") | {"from": ANONYMOUS, "sender_chat": team.group.json}
    member.send(text="sim", reply_to_message=admins, **IN_TOPIC)
    assert await team.first_attempt() == (None, False)
    before = len(team.group.messages)
    member.react(request, "👍")
    await until(lambda: len(team.group.messages) > before)
    assert team.code in team.group.texts[-1] and {message.topic for message in team.group.messages} == {"45"}


async def test_a_closed_topic_sends_its_requests_to_the_phone(team):
    await team.link(**IN_TOPIC)
    team.group.closed_topics.add("45")
    with team.app.deployment.write() as work:
        open_case(work, staff_of(work, team.clerk), SOBRADINHO, Care(CHEMOTHERAPY), Priority.GREEN, "JS")
    assert await team.first_attempt() == (None, True)


async def test_a_group_that_removes_the_bot_is_phoned_until_it_adds_the_bot_again(team):
    await team.link()
    await team.request()
    await settled(team.app.deployment, team.api)
    team.member.set_bots_status("left")
    assert await team.first_attempt() == (None, True)
    team.group.by_id.clear()
    team.member.set_bots_status("member")
    assert await team.first_attempt() == (None, False)
    assert (await team.group.sees(team.code)).button("yes:")


async def test_a_group_that_adds_the_bot_again_gets_the_requests_that_went_only_to_its_members(database, team):
    team.own_chat.blocked = False
    await team.link()
    team.member.set_bots_status("left")
    await settled(team.app.deployment, team.api)
    with team.app.deployment.write() as work:
        code = open_case(work, staff_of(work, team.clerk), SOBRADINHO, Care(CHEMOTHERAPY), Priority.GREEN, "JS").code
    await team.own_chat.sees(code)
    team.member.set_bots_status("member")
    team.member.reply(await team.group.sees(code), "não")
    assert await team.first_attempt() == ("refused", False)


async def test_a_supergroup_gets_the_open_requests_again_once(database, team):
    await team.link()
    await team.request()
    await settled(team.app.deployment, team.api)
    supergroup = team.api.migrate(team.group)
    team.member.send(migrate_to_chat_id=supergroup.id)
    member = team.member.inside(supergroup)
    member.send(migrate_from_chat_id=team.group.id)
    await settled(team.app.deployment, team.api)
    (request,) = supergroup.messages
    member.reply(request, "não")
    assert await team.first_attempt() == ("refused", False)
