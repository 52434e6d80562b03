"""A short fault run on WhatsApp. `benchmarks.faults --channel whatsapp` is the long one."""

from contextlib import closing

from sqlmodel import update

from engine.store.tables.messages import InboxRow, OutboxRow
from tests.support.storm.run import Storm


async def test_nothing_is_lost_or_done_twice_through_kills_and_failures(tmp_path):
    storm = Storm(tmp_path, None, referrals=20, kills=2, seed=7, channel="whatsapp")
    findings = await storm.run()
    assert findings.problems == []
    assert findings.tallies["kills"] == 2 and findings.tallies["update repeated"] and findings.tallies["update delayed"]

    with closing(storm.deployment), storm.deployment.write() as work:
        for harm, finding in (
            (update(InboxRow).values(done_at=None), "handled 0 times"),
            (update(OutboxRow).values(message_id=None), "never delivered"),
        ):
            work.session.exec(harm)
            assert any(finding in problem for problem in storm.audit(work))
