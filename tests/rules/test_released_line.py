"""Cases that were waiting in the release keep their order in the line."""

from contextlib import closing
from datetime import timedelta

from sqlalchemy import MetaData, Table, insert

from config.settings import load_settings
from engine.runtime.deployment import Deployment
from engine.services.operations.setup import make_folders
from engine.services.queue import listing, rounds
from engine.store import schema
from tests.support.moments import MONDAY


def test_released_waiting_cases_keep_their_order(database):
    with closing(Deployment(load_settings())) as deployment:
        make_folders(deployment)
        schema.upgrade(deployment.database, "0001")
        with deployment.database.engine.connect() as connection:
            person, referral = (Table(name, MetaData(), autoload_with=connection) for name in ("person", "referral"))
            connection.execute(insert(person), filled(person) | {"id": 1})
            # The third was opened first, as after the system clock was corrected. 02:00 UTC is the evening before.
            for code, priority, hours in (("A", 2, 0), ("B", 1, 30), ("C", 2, -1), ("D", 2, -10)):
                case = {"code": code, "priority": priority, "opened_at": MONDAY + timedelta(hours=hours), "owner_id": 1}
                connection.execute(insert(referral), filled(referral) | case | {"status": "waiting", "options": []})
            connection.commit()
        schema.upgrade(deployment.database)
        with deployment.read(MONDAY) as work:
            line = [(entry.code, entry.requested_on.day) for entry in listing.whole_line(work)]
            assert line == [("B", 10), ("D", 8), ("C", 9), ("A", 9)] and rounds.due_size(work, 10) == 4


def filled(table):
    """A value for each column that must have one."""
    blank = {"str": "", "int": 0, "bool": False, "datetime": MONDAY}
    needed = [column for column in table.columns if not (column.nullable or column.primary_key)]
    return {column.name: blank.get(column.type.python_type.__name__) for column in needed}
