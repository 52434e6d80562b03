"""The order in which destinations are asked: the setting, else the console's choice with adopted plans ahead of it."""

from datetime import datetime
from typing import NamedTuple

from sqlmodel import col, select

from engine.network.options import Order
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.plan_records import OrderChoice

_LATEST_CHOICE = Prepared(
    select(OrderChoice.name, OrderChoice.chosen_at, OrderChoice.chosen_by).order_by(col(OrderChoice.id).desc()).limit(1)
)


class OrderInForce(NamedTuple):
    order: Order
    # Whether the destinations of adopted flow plans come ahead of `order`.
    follows_plans: bool
    # The `order` setting decided, so the console can't.
    by_setting: bool = False
    chosen_at: datetime | None = None
    chosen_by: str = ""


def order_in_force(work: Work) -> OrderInForce:
    if setting := work.settings.order:
        follows_plans = setting == "plan"
        return OrderInForce(Order.HIERARCHY if follows_plans else Order(setting), follows_plans, by_setting=True)
    for name, chosen_at, chosen_by in work.run(_LATEST_CHOICE):
        return OrderInForce(Order(name), follows_plans=True, chosen_at=chosen_at, chosen_by=chosen_by)
    return OrderInForce(Order.HIERARCHY, follows_plans=True)


def choose_order(work: Work, order: Order, by: str) -> None:
    """Every process follows it from the next case on. The caller checks that the person may do this."""
    if order is not order_in_force(work).order:
        work.session.add(OrderChoice(name=order, chosen_at=work.now, chosen_by=by))
        work.network_changed()
