"""One scope's figures and one language, with the names and phrases that every section needs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from bot.costs import Spent
from bot.i18n import Translator, later
from bot.reports.basis import Basis
from bot.reports.maps import Atlas
from engine.network.catalogue import Care
from engine.network.network import Network
from engine.network.options import Destination
from engine.network.regions import Level
from engine.network.scope import ScopeKind
from engine.planning.regions.division import Division
from engine.referrals.privacy import is_sensitive
from engine.services.plans.profiles import Profile
from engine.services.plans.reading import subject_name
from engine.services.reports.activity import Answer, Case
from engine.services.reports.figures import Figures, Month

NEUTRAL_NAME = later("Specialized procedure")
LEAST_CASES = 3
LEVELS: dict[str, str] = {
    Level.MICRO: later("micro-region"),
    Level.REGION: later("health region"),
    Level.MACRO: later("macro-region"),
}


@dataclass(frozen=True)
class Sources:
    """What all of a month's reports are made from."""

    month: Month
    division: Division | None
    # Of the division's regions, by level.
    profiles: Mapping[Level, list[Profile]]
    atlas: Atlas
    simulated: bool
    sensitive_groups: Iterable[str]
    paid_messages: Sequence[Spent] = ()


@dataclass(frozen=True)
class Context:
    sources: Sources
    figures: Figures
    tr: Translator

    @property
    def network(self) -> Network:
        return self.sources.month.network

    @property
    def towns(self) -> frozenset[int]:
        return self.network.towns_in(self.figures.scope)

    @property
    def is_facility(self) -> bool:
        return self.figures.scope.kind is ScopeKind.FACILITY

    @property
    def is_state(self) -> bool:
        return self.figures.scope.kind is ScopeKind.STATE

    @cached_property
    def answers_to_others(self) -> list[Answer]:
        """What its services said to patients from elsewhere."""
        towns = self.towns
        return [] if self.is_state else [answer for answer in self.figures.now.given if answer.origin not in towns]

    @property
    def answers(self) -> list[Answer]:
        """Each that touches the scope, once."""
        return [*self.figures.now.met, *self.answers_to_others]

    def town(self, ibge: int) -> str:
        return self.network.places[ibge].name

    def place(self, destination: Destination) -> str:
        return self.network.destination_name(destination)

    def subject(self, key: str) -> str:
        """A care's name, or a shared pool's."""
        return subject_name(self.network, key)

    def discreet(self, care: Care, name: str) -> str:
        """For a row about one case, where a town and a date could point to the patient."""
        return self.tr(NEUTRAL_NAME) if is_sensitive(care, name, self.sources.sensitive_groups) else name

    @cached_property
    def unplaced_by_name(self) -> dict[str, list[Case]]:
        """The most first. A sensitive name needs several cases and more than one town to hide among."""
        counts, by_name = Counter(case.name for case in self.figures.unplaced), defaultdict(list)
        for case in self.figures.unplaced:
            hidden_among_others = counts[case.name] >= LEAST_CASES and len(self.towns) > 1
            by_name[case.name if hidden_among_others else self.discreet(case.care, case.name)].append(case)
        return dict(sorted(by_name.items(), key=lambda item: -len(item[1])))

    def need(self, key: str) -> str:
        """A plan's subject beside a town. Where its demand is the month's referrals, the row may be one case."""
        name = self.subject(key)
        return self.discreet(Care.parse(key), name) if key in self.sources.month.known_by_referrals else name

    def local_need(self, key: str) -> str:
        return self.need(key) if len(self.towns) == 1 else self.subject(key)

    @cached_property
    def basis(self) -> Basis:
        """Only for a month that has a plan."""
        assert self.sources.month.plan
        return Basis(self.tr, self.sources.month.plan)

    def with_assumption(self, sentence: str) -> str:
        """A saving that rests on capacity which doesn't exist yet says so wherever it is stated."""
        return f"{sentence} {self.basis.assumption()}".strip()

    def about_km(self, km: float) -> str:
        """To three figures, since it comes from a model."""
        return self.tr.km(float(f"{abs(km):.3g}"))

    def duration(self, span: timedelta | None) -> str:
        if span is None:
            return "–"
        hours = span / timedelta(hours=1)
        if hours < 1:
            return f"{int(hours * 60)} min"
        return f"{round(hours)} h" if hours < 48 else self.tr.plural("{n} day", "{n} days", round(hours / 24))
