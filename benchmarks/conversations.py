"""Whether a message ever changes something that its writer did not mean, over a long seeded run of a busy office."""

import argparse
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from config.settings import Settings
from engine.services.operations.setup import initialize
from tests.support.moments import MONDAY
from tests.support.talk.run import Office, Tally

MOST_ASKED_BACK = 0.10
# Each office starts afresh, with the next seed. This is about nine simulated days.
MESSAGES_AN_OFFICE = 10_000


def run_office(seed: int, messages: int) -> Tally:
    with tempfile.TemporaryDirectory() as folder:
        # Unvalidated, so that no ENCAMINHA_ variable can point it at a real deployment.
        settings = Settings.model_construct(data_dir=Path(folder))
        with closing(initialize(settings, MONDAY)) as deployment:
            return Office(deployment, seed).run(messages)


def report(tally: Tally) -> str:
    counts = tally.counts
    return (
        f"{counts['messages']:,} messages ({counts['typed']:,} typed), {counts['opened']:,} cases, "
        f"{counts['changes']:,} messages changed a case. Harmful or unanswered: {len(tally.faults):,}. "
        f"Asked back on {counts['asked back']:,} of {counts['clear']:,} clear typed messages "
        f"({tally.ask_back_rate:.1%})."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    total = Tally()
    for seed, done in enumerate(range(0, arguments.messages, MESSAGES_AN_OFFICE), arguments.seed):
        tally = run_office(seed, min(MESSAGES_AN_OFFICE, arguments.messages - done))
        print(*tally.faults[:5], f"Seed {seed}: {report(tally)}", sep="\n\n", flush=True)
        total = Tally(total.counts + tally.counts, total.faults + tally.faults, total.asked_back + tally.asked_back)
    for question, count in total.asked_back.most_common(8):
        print(f"{count:7,}  {question}")
    met = not total.faults and total.ask_back_rate < MOST_ASKED_BACK
    print(f"In all: {report(total)} CPU: {time.process_time():.0f} s.")
    print(f"Target: no harm, and under {MOST_ASKED_BACK:.0%} asked back, {'met' if met else 'MISSED'}.")
    sys.exit(not met)


if __name__ == "__main__":
    main()
