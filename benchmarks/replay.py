"""Each order against the optimum, on Rio Grande do Sul's elective admissions of 2021 and 2022.

python -m benchmarks.replay

The lookahead's constants were chosen on June and October 2022, so these months are others.
"""

from datetime import UTC, datetime
from functools import partial

from benchmarks.flows import rio_grande_do_sul, timed
from engine.planning.replay.orders import Order
from engine.services.plans.replays import MONTHS_OF_CAPACITY, replay_month

# The last two have a short history, and none.
RUNS = (
    ("2022-12", 0),
    ("2022-12", 1),
    ("2022-12", 2),
    ("2022-11", 0),
    ("2022-08", 0),
    ("2022-03", 0),
    ("2021-08", 0),
    ("2021-01", 0),
)
TARGET = 0.03


def main() -> None:
    missed = False
    with rio_grande_do_sul(2021, 2022) as deployment:
        deployment.settings.distance_estimate = "straight"
        with deployment.write() as work:
            work.network_changed()
        for month, seed in RUNS:
            result, seconds = timed(partial(replay_month, deployment, month, datetime.now(UTC), seed=seed))
            print(
                f"{month}, seed {seed}, {result.months_of_history} earlier months, {seconds:.1f} s: "
                f"the optimum is {result.optimal_km:,.0f} km"
            )
            for name, km in {"observed": result.observed_km, **result.policies}.items():
                print(
                    f"  {name:10}{km:12,.0f} km {km / result.observed_km - 1:+7.1%} on what happened"
                    f" {km / result.optimal_km - 1:+7.1%} on the optimum"
                )
            if result.months_of_history == MONTHS_OF_CAPACITY - 1:
                missed |= result.policies[Order.LOOKAHEAD] > (1 + TARGET) * result.optimal_km
    raise SystemExit(f"The lookahead was over {TARGET:.0%} from the optimum, with a full year." if missed else 0)


if __name__ == "__main__":
    main()
