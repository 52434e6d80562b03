"""Everything that talks to people."""

from typing import TYPE_CHECKING

from engine.runtime.commit import before_every_commit

if TYPE_CHECKING:
    from engine.runtime.deployment import Work


def _settle_and_announce(work: "Work") -> None:
    # Loaded at the first such write, so that other commands start quickly.
    from bot.commit import settle_and_announce

    settle_and_announce(work)


# Installed here, so that no command, job or child process can open the database without it.
before_every_commit(_settle_and_announce)
