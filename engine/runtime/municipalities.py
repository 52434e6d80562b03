"""The table of municipalities that ships."""

import csv
from importlib.resources import files

from engine.network.places import Municipality


def shipped_municipalities() -> list[Municipality]:
    with (files("config") / "data" / "municipalities.csv").open(encoding="utf-8") as file:
        return [
            Municipality(
                int(row["ibge"]),
                row["name"],
                row["uf"],
                float(row["lat"]),
                float(row["lon"]),
                int(row["population"]),
            )
            for row in csv.DictReader(file)
        ]
