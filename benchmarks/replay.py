"""Each order against the optimum, on Rio Grande do Sul's elective admissions of 2022.

python -m benchmarks.replay

The lookahead's constants were chosen on June and October, so these months are others.
"""

from datetime import UTC, datetime
from functools import partial

from benchmarks.flows import rio_grande_do_sul, timed
from engine.planning.replay.orders import Order
from engine.services.planning.replays import replay_month

RUNS = (("2022-12", 0), ("2022-12", 1), ("2022-12", 2), ("2022-11", 0), ("2022-08", 0), ("2022-01", 0))
TARGET = 0.03


def main() -> None:
    missed = False
    with rio_grande_do_sul() as deployment:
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
            # January has no history: it shows what happens with no spare capacity and no forecast.
            if result.months_of_history:
                missed |= result.policies[Order.LOOKAHEAD] > (1 + TARGET) * result.optimal_km
    raise SystemExit(f"The lookahead was over {TARGET:.0%} from the optimum." if missed else 0)


if __name__ == "__main__":
    main()
