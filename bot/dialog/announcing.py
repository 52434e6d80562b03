from engine.services.deployment import Work


def announce(work: Work) -> None:
    work.events.clear()
