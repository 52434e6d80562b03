"""Estimated road distances against measured ones, beside 1.3 times the straight line.

Half of each sample's towns are held aside. `--fit` chooses the model's constants on the other half alone.
"""

import argparse
import csv
import gzip
import time
from dataclasses import asdict, astuple
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from engine.network.distances import STRAIGHT_LINE_FACTOR
from engine.network.globe import great_circle_km
from engine.network.road_links import RoadModel
from engine.network.roads import Roads
from engine.runtime.highways import shipped_highways
from engine.runtime.municipalities import shipped_municipalities
from tests.support.shared_data import ROOT

TOWNS = {town.ibge: town for town in shipped_municipalities()}
SEATS = np.array([(town.lat, town.lon) for town in TOWNS.values()])


class Sample(NamedTuple):
    origins: np.ndarray
    destinations: np.ndarray
    km: np.ndarray

    def where(self, chosen: np.ndarray) -> "Sample":
        return Sample(*(column[chosen] for column in self))

    def half(self, held_aside: bool) -> "Sample":
        return self.where(self.origins // 10 % 4 // 2 == held_aside)

    def errors(self, roads: Roads | None) -> np.ndarray:
        ends = ([(TOWNS[town].lat, TOWNS[town].lon) for town in towns.tolist()] for towns in self[:2])
        km = STRAIGHT_LINE_FACTOR * great_circle_km(*np.hstack(list(ends)).T)
        if roads:
            (origins, row), (destinations, column) = (np.unique(towns, return_inverse=True) for towns in self[:2])
            by_road = roads.table(origins.tolist(), destinations.tolist())[row, column]
            km = np.where(np.isfinite(by_road), by_road, km)
        return 100 * np.abs(km / self.km - 1)


def read(name: str) -> Sample:
    with (gzip.open if name.endswith(".gz") else open)(ROOT / "geo" / name, "rt") as file:
        rows = [(row["origin_ibge7"], row["dest_ibge7"], row["road_km"]) for row in csv.DictReader(file)]
    origins, destinations, km = np.array(rows).T
    return Sample(origins.astype(int), destinations.astype(int), km.astype(float))


def samples() -> dict[str, Sample]:
    rondonia = read("road_observed_ro_to_brazil.csv.gz")
    return {
        "Paraná, to Curitiba": read("road_observed_pr_to_curitiba.csv"),
        "Rondônia, to all Brazil": rondonia,
        "Within Rondônia": rondonia.where(rondonia.destinations // 100_000 == 11),
        "Rio Grande do Sul, neighbours": read("road_observed_rs_neighbours.csv"),
    }


def roads_with(model: RoadModel) -> Roads:
    return Roads(list(TOWNS), SEATS, shipped_highways(), model)


def fit(training: list[Sample]) -> RoadModel:
    """The least typical error: the mean of the errors' logarithms, with each sample counting the same."""
    training = [sample.where(slice(None, None, 1 + len(sample.km) // 5000)) for sample in training]

    def loss(constants: np.ndarray) -> float:
        roads = roads_with(RoadModel(*constants))
        return float(np.mean([np.log1p(sample.errors(roads)).mean() for sample in training]))

    start = np.array(astuple(RoadModel()))
    simplex = np.vstack([start, start + np.diag([0.015, 0.15, 0.06, 0.3, 0.2, 0.015])])
    found = minimize(loss, start, method="Nelder-Mead", options={"initial_simplex": simplex, "maxfev": 90})
    return RoadModel(*found.x.round(3).tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    measured = samples()
    model = fit([sample.half(False) for sample in measured.values()]) if parser.parse_args().fit else RoadModel()
    print(asdict(model))
    roads = roads_with(model)
    for name, sample in measured.items():
        held = sample.half(True)
        ours, straight = (np.percentile(held.errors(source), [50, 90]).round(1) for source in (roads, None))
        print(f"{name}, {len(held.km):,} pairs held aside: median and p90 error {ours}%, straight line {straight}%")
    for uf in ("RS", "MG"):
        towns = [town.ibge for town in TOWNS.values() if town.uf == uf]
        started = time.process_time()
        roads = roads_with(model)
        roads.table(towns, towns)
        cold = time.process_time()
        roads.table(towns, towns)
        print(f"{uf}, {len(towns)} towns: {cold - started:.2f} s, and {time.process_time() - cold:.3f} s once kept")


if __name__ == "__main__":
    main()
