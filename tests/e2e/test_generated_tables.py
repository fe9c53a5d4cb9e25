"""Random tables, saved by Python's csv module in random dialects, against what was put in them.

Each must be read as it was, or be refused or warned of by name.
"""

import csv
import io
import json
import random

import pytest

from conftest import cases
from test_tables import TRIAL, workbook

pytestmark = pytest.mark.generated

WORDS = ["left", "RED", "Well, no", "a; b", "it isn’t", '"Go" she said', 'say "now"', "6'", "café",
         "two\nlines", "x|y", "wait…", "img/a b.png", "Größe", "-ing", "A1", "(see)", "50%"]
KINDS = {
    "word": lambda rng: rng.choice(WORDS),
    "count": lambda rng: rng.randint(-20, 99999),
    "level": lambda rng: round(rng.uniform(-9, 9), rng.randint(1, 6)) + 0.0,  # never -0.0
    "flag": lambda rng: rng.random() < 0.5,
    "place": lambda rng: [rng.randint(-9, 9), rng.randint(-90, 90) / 4],
}


def random_table(rng):
    kinds = rng.choices(list(KINDS), k=rng.randint(1, 5))
    names = [f"{kind}{i}" for i, kind in enumerate(kinds)]
    # An empty row is skipped, so the first column is always filled.
    return names, [[None if i and rng.random() < 0.1 else KINDS[kind](rng)
                    for i, kind in enumerate(kinds)] for _ in range(rng.randint(1, 8))]


def as_text(rng, names, rows):
    separator = rng.choice(",;\t")
    decimal = "," if separator != "," and rng.random() < 0.5 else "."

    def spell(cell):
        if isinstance(cell, float):
            return repr(cell).replace(".", decimal)
        return "" if cell is None else str(cell)

    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"]),
               quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])).writerows(
        [names, *([spell(cell) for cell in row] for row in rows)])
    return out.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(_, names, rows):
    return workbook({"s": [names, *([str(cell) if isinstance(cell, list) else cell for cell in row]
                                    for row in rows)]})


def typed(value):
    """So that true is not 1, while 2.0 is 2."""
    return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)


@pytest.mark.parametrize("seed", range(cases(4)))
def test_a_table_is_read_as_it_was_saved_or_something_is_said(lab, seed):
    rng = random.Random(seed)
    tables = {f"t{number}.csv": random_table(rng) for number in range(150)}
    files = {name: rng.choice([as_text] * 4 + [as_workbook])(rng, *table)
             for name, table in tables.items()}
    run = lab.simulate("""local found = {}
        for _, name in ipairs((dirlist ".")) do
          found[name] = name:find "csv$" and select(2, pcall(readTable, name)) or nil
        end
        experiment { info = found }\n""" + TRIAL, files=files)
    right = 0
    for name, (names, rows) in tables.items():
        found = run.summary["info"][name]
        expected = [{column: cell for column, cell in zip(names, row) if cell is not None}
                    for row in rows]
        warnings = [line for line in run.stderr.splitlines()
                    if f" {name}:" in line and "WINDOWS-1252" not in line]
        if typed(found) == typed(expected):
            right += 1
        else:
            assert f"{name}:" in found if isinstance(found, str) else warnings, (files[name], found)
    assert right > 0.8 * len(tables)
