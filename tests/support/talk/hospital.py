"""Somebody who answers a destination's requests."""

from engine.referrals.acts import Act
from engine.referrals.terms import Happened, Reason
from engine.services.cases.awaited import requests_to
from engine.services.cases.views import AttemptView, CaseView
from tests.support.talk import wordings
from tests.support.talk.meaning import Change, Said
from tests.support.talk.people import Person, Task


class Provider(Person):
    def next_task(self) -> Task:
        tasks = {
            self.answer: 10,
            self.answer_an_old_request: 1.5,
            self.ask_the_origin: 1,
            self.reply: 3,
            self.move_a_visit: 1,
            self.mention_the_day: 1,
            self.record_attendance: 4,
            self.chat_idly: 2,
            self.forward: 0.2,
        }
        return self.pick(tasks)

    def answer(self) -> Task:
        requests = requests_to(self.work, self.staff)
        # Requests are left to pile up for most of the day, and cleared now and then.
        if not requests or (len(requests) < 15 and self.work.now.day % 3 and self.chance(0.8)):
            return
        case = self.view(self.rng.choice(requests).referral_id)
        attempt, yes = case.asking, self.chance(0.5)
        assert attempt
        card, name = self.card(case, "request:", "reminder:", attempt=attempt), "yes" if yes else "no"
        text, meant = self._words(case, attempt, yes)
        plain = self.yes_means(case, attempt, None) if yes else self.no_means(case, attempt, None)
        way = self.rng.random()
        if way < 0.25 and (tapped := self.tap(card, f"{name}:{attempt.id}", *plain)):
            said = tapped
        elif way < 0.32 and card:
            said = Said("1" if yes else "2", frozenset(plain), card)
        elif way < 0.36 and card:
            said = Said("👍" if yes else "👎", frozenset(plain), card, "reaction")
        elif way < 0.55 and not self.was_asked:
            said = Said(text, frozenset(meant), clear=len(requests) == 1)
        else:
            said = self.addressed(case, card, text, *meant)
        yield from self.say(said, f"{name}:{attempt.id}")
        if said.did and said.replies:
            yield from self._follow_up(said, case, attempt, yes)

    def answer_an_old_request(self) -> Task:
        """Late, after a colleague, or a second time. It may count for that request, and for no other."""
        case = self.some_case(lambda one: not one.asking and one.attempts)
        if case and (card := self.card(case, "request:")) and (attempt := case.attempt(card.attempt_id)):
            text, meant = self._words(case, attempt, self.chance(0.7))
            late = Change(Happened.LATE_YES, case.id, attempt.destination)
            yield Said(text, frozenset(meant), card, clear=False, or_else=frozenset({late}))

    def ask_the_origin(self) -> Task:
        case = self.some_case(lambda one: any(attempt.can(Act.ASK_ORIGIN) for attempt in one.attempts))
        if case and (card := self.card(case, "request:", attempt=case.attempts[-1])):
            meant = Change(Happened.QUESTION, case.id, case.attempts[-1].destination)
            yield Said(self.one_of(wordings.QUESTIONS), frozenset({meant}), card)

    def reply(self) -> Task:
        return self.reply_to_the_other_end(Happened.QUESTION)

    def _words(self, case: CaseView, attempt: AttemptView, yes: bool) -> tuple[str, list[Change]]:
        if yes and self.chance(0.6):
            (visit, when), note = self.some_visit(), self.one_of(wordings.INSTRUCTIONS) * self.chance(0.3)
            text = ", ".join(filter(None, (self.one_of(wordings.YES_ON).format(when=when), note)))
            return text, self.yes_means(case, attempt, visit, note)
        if yes:
            return self.one_of(wordings.YES), self.yes_means(case, attempt, None)
        reason = self._some_reason() if self.chance(0.6) else None
        return self.one_of(wordings.REASONS[reason] if reason else wordings.NO), self.no_means(case, attempt, reason)

    def _some_reason(self) -> Reason:
        return self.rng.choices(list(wordings.REASONS), (10, 3, 2, 1))[0]

    def _follow_up(self, answered: Said, case: CaseView, attempt: AttemptView, yes: bool) -> Task:
        if self.chance(0.06):
            yield from self.undo(answered, case, attempt)
        elif yes:
            yield from self.give_the_date(answered, case, attempt)
        elif (now := self.view(case.id).attempt(attempt.id)) and now.can(Act.EXPLAIN) and not now.reason:
            reason = self._some_reason()
            meant = Change(Happened.EXPLAINED, case.id, attempt.destination, reason)
            tapped = self.tap(answered.replies[0], f"why:{attempt.id}:{reason}", meant) if self.chance(0.5) else None
            typed = self.following(answered, self.one_of(wordings.REASONS[reason]), meant)
            yield from self.say(tapped or typed, f"answer:reason:{attempt.id}")
