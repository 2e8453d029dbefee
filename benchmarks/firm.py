"""Scores the firm rating on real weather records.

python -m benchmarks.firm FOLDER

Each cell is: per cent of starts overheated / worst excess in K / mean current in A.
"""

import argparse
from pathlib import Path

import numpy as np

from tests.support.back_test import RECORDS, Record


def cells(record):
    own = record.ratings()
    firm_a = own.firm_admissible_current_a
    slower_a = record.ratings(max_age_s=901).firm_admissible_current_a
    stricter_a = record.ratings(firm={"method": "ieee738"}).firm_admissible_current_a
    brief_a = record.ratings(firm={"minutes": 15}).firm_admissible_current_a
    scores = {
        "present": record.score(own.admissible_current_a),
        "firm": record.score(firm_a),
        "firm, recovering in 2 h": record.score(slower_a),
        "firm for 15 minutes": record.score(brief_a, minutes=15),
        "firm, on an IEEE 738 wire": record.score(firm_a, method="ieee738"),
        "the same with firm.method": record.score(stricter_a, method="ieee738"),
    }
    moves_pct = [
        100 * np.abs(np.diff(np.log(a), axis=0)).mean() for a in (own.admissible_current_a, firm_a)
    ]
    texts = {name: "{:.2f} / {:.0f} / {:.0f}".format(*each) for name, each in scores.items()}
    return texts | {"mean step of present, firm, %": "{:.2f}, {:.2f}".format(*moves_pct)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has the records of docs/engineer/firm.md")
    folder = parser.parse_args().folder
    columns = {name: cells(Record.named(name, folder)) for name in RECORDS}
    print(f"{'':<30}" + "".join(f"{name:>20}" for name in columns))
    for label in next(iter(columns.values())):
        print(f"{label:<30}" + "".join(f"{each[label]:>20}" for each in columns.values()))


if __name__ == "__main__":
    main()
