"""Why a round gave a slot to the case that it did."""

from dataclasses import dataclass
from typing import Any

from engine.planning.allocation.problem import Bar
from engine.referrals.actors import Actor
from engine.runtime.deployment import Work
from engine.services.capacity.sharing import Placement
from engine.services.cases.lookup import Ref, attempt_by_id
from engine.services.cases.views import view_attempt


@dataclass(frozen=True)
class Reasons:
    # How many awaited a slot ahead of the case.
    ahead: int
    # Those of them who got none in its period or an earlier one, by what kept each from this slot.
    passed: dict[Bar, int]
    from_quota: bool

    @property
    def placed_ahead(self) -> int:
        return self.ahead - sum(self.passed.values())


def reasons_of(placement: Placement) -> Reasons:
    return Reasons(placement.why.ahead, dict(placement.why.passed), placement.from_quota)


def why_placed(work: Work, viewer: Actor, attempt: Ref) -> Reasons | None:
    """None for a request that no round made. The walk takes only a slot that nobody ahead could use."""
    case, _ = view_attempt(work, viewer, attempt)
    stored = attempt_by_id(work, attempt.id).why
    if not (stored and case.whole):
        return None
    return Reasons(stored["ahead"], {Bar[bar]: count for bar, count in stored["passed"].items()}, stored["from_quota"])


def as_stored(placement: Placement) -> dict[str, Any]:
    passed = {bar.name: count for bar, count in placement.why.passed.items()}
    return {"ahead": placement.why.ahead, "passed": passed, "from_quota": placement.from_quota}
