"""The ways in which a rule says no. A use case that raises one has changed nothing."""

from datetime import date

from engine.errors import InputError, Phrase
from engine.referrals.terms import Role


class RuleError(InputError):
    """The chat and the console say these in the person's own language."""

    message = ""

    def __init__(self) -> None:
        super().__init__(self.message)


class NotAllowed(RuleError):
    message = "That person's roles don't allow this. An admin can send an invitation to another role."

    def __init__(self, *roles: Role) -> None:
        # The roles that may do it, each within its own area. Empty where no rule names them.
        self.roles = roles
        super().__init__()


class NotFound(RuleError):
    message = "That was not found. It may have been removed."


class Invalid(RuleError):
    """What was given could never be right. Giving something else may be."""

    message = "That is not a valid choice."


class Conflict(RuleError):
    """It may once have been right, but things have changed since."""

    message = "The case has moved on, and this no longer applies. Look at it again."


class AlreadyAnswered(Conflict):
    message = "That request is no longer open."


class ReasonNeeded(Invalid):
    message = "This needs a reason."


class NameNeeded(Invalid):
    message = "A phoned answer needs the name of the person who gave it."


class NotYet(RuleError):
    message = "The visit's date has not come yet. Change the date first, if it was brought forward."


class BadDate(Invalid):
    message = "The date must be between today and two years from now."


class BadNumber(Invalid):
    def __init__(self, most: int) -> None:
        self.most = most
        self.message = f"The number must be a whole one, up to {most}."
        super().__init__()


class BadInvitation(RuleError):
    message = "The invitation is unknown, used or expired. Ask an admin for a new one."


class LastAdmin(RuleError):
    message = "That is the last admin. Enrol another first."


class NoSlot(RuleError):
    def __init__(self, slots: int, day: date) -> None:
        self.slots, self.day = slots, day
        self.message = f"All {slots} declared slots of the period that holds {day} are taken. Declare more first."
        super().__init__()


class BelowBooked(RuleError):
    def __init__(self, booked: int) -> None:
        self.booked = booked
        self.message = f"{booked} slots are already booked, so capacity can't be lower than that."
        super().__init__()


class OutsidePriority(Invalid):
    def __init__(self, first: int, last: int) -> None:
        self.message = Phrase(
            "Cases of this priority stand in positions {first:,} to {last:,}. To go beyond them, change the priority.",
            first=first,
            last=last,
        )
        super().__init__()
