"""A short fault run. benchmarks/faults.py is the long one."""

from contextlib import closing

from sqlmodel import update

from engine.store.tables.capacity import Pool
from engine.store.tables.messages import InboxRow, OutboxRow
from engine.store.tables.referrals import Attempt, Referral
from tests.support.storm.run import Storm


async def test_nothing_is_lost_or_done_twice_through_kills_and_failures(database, request, tmp_path):
    server = request.getfixturevalue("postgresql") if database == "postgresql" else None
    storm = Storm(tmp_path, server, referrals=30, kills=2, seed=7)
    findings = await storm.run()
    assert findings.problems == []
    assert findings.tallies["kills"] == 2 and findings.tallies["requests full"] and findings.tallies["update repeated"]

    # The audit notices each kind of harm.
    with closing(storm.deployment), storm.deployment.write() as work:
        for harm, finding in (
            (update(Attempt).filter_by(outcome="refused").values(answered_by="somebody else"), "but people said"),
            (update(Pool).values(slots=0), "bookings for 0 slots"),
            (update(Referral).values(status="searching"), "is stuck"),
            (update(Referral).values(label="R0X"), "opened 30 times"),
            (update(InboxRow).values(done_at=None), "handled 0 times"),
            (update(OutboxRow).values(message_id=None), "never delivered"),
        ):
            work.session.exec(harm)
            assert any(finding in problem for problem in storm.audit(work))
