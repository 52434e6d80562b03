"""How replicas keep out of each other's way."""

from sqlalchemy import text

from engine.runtime.duty import Duty
from engine.store.database import Database


def test_a_duty_has_one_holder_and_passes_on_when_it_is_released(deployment):
    first, second = Duty(deployment, "telegram"), Duty(deployment, "telegram")
    try:
        assert [first.hold(), second.hold(), first.hold(), second.hold()] == [True, False, True, False]
        first.release()
        # PostgreSQL frees the lock a moment after the connection closes.
        assert any(second.hold() for _ in range(5000)) and not first.hold()
    finally:
        first.release()
        second.release()


def test_postgresql_is_told_to_notice_a_replica_whose_machine_is_gone(postgresql):
    url = postgresql.create_database()
    database = Database(url)
    try:
        for _ in range(2):
            with database.read() as session:
                assert session.scalar(text("SHOW tcp_keepalives_idle")) == "10"
    finally:
        database.close()
        postgresql.drop_database(url)
