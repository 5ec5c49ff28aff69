#!/usr/bin/env python3
"""Finds the Z boson's peak: index, cut flow, histogram, plot, export. Needs matplotlib.

graybit generate hep --output events.parquet
python analysis.py events.parquet results
"""

import argparse
from pathlib import Path

import pyarrow.parquet as pq
from matplotlib.figure import Figure

import graybit

CUTS = [
    "nmuons >= 2 OR nelectrons >= 2",
    "pt > 20",
    "abs(eta) < 2.4",
    "isolation < 0.15",
    "met < 30",
]
SELECTION = " AND ".join(f"({cut})" for cut in CUTS)


def plot(events: graybit.Table, path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, where in [("all events", None), ("after the cuts", SELECTION)]:
        counts, edges = events.histogram("mass", bins=120, range=(30, 150), where=where)
        axes.stairs(counts, edges, label=label)
    axes.set(xlabel="mass of the leading pair (GeV)", ylabel="events per GeV", yscale="log")
    axes.legend()
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a table that `graybit generate hep` wrote")
    parser.add_argument("results", type=Path, help="a folder for the plot and the chosen events")
    arguments = parser.parse_args()
    arguments.results.mkdir(parents=True, exist_ok=True)

    events = graybit.Table(arguments.data)
    print(f"{events.build_index().rows:,} events")

    for step in events.cutflow(CUTS).to_pylist():
        print(f"{step['cut']:32} {step['rows']:>10,} {step['efficiency'] or 0:7.1%}")

    counts, edges = events.histogram("mass", bins=40, range=(70, 110), where=SELECTION)
    peak = counts.argmax()
    print(f"The peak is between {edges[peak]:.0f} and {edges[peak + 1]:.0f} GeV.")
    plot(events, arguments.results / "mass.svg")

    candidates = events.query(
        f"SELECT file_row_number, mass, pt, eta, njets FROM t "
        f"WHERE {SELECTION} AND mass BETWEEN 81 AND 101"
    )
    pq.write_table(candidates, arguments.results / "candidates.parquet")
    print(f"{candidates.num_rows:,} candidates are in {arguments.results / 'candidates.parquet'}.")


if __name__ == "__main__":
    main()
