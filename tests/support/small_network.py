"""The example network cut down to three centres, so that a list runs out quickly."""

from sqlmodel import col, delete, update

from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer

SOBRADINHO = 4320701
CACHOEIRA, SANTA_CRUZ, LAJEADO = CENTRES = (4303004, 4316808, 4311403)


def keep_three_centres(chats, slots=None):
    with chats.deployment.write(chats.now) as work:
        work.session.exec(delete(Offer).where(col(Offer.ibge).not_in(CENTRES)))
        work.session.exec(delete(Pool).where(col(Pool.ibge).not_in(CENTRES)))
        if slots is not None:
            work.session.exec(update(Pool).values(slots=slots))
        work.network_changed()
