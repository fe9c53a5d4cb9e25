"""What stored/make_folders.py asked of a release, and test_stored_folders.py asks again."""

import numpy
from PIL import Image

PIN = "2468"
MOMENTS = ["2@0.1", "3@0.1", "4@0.02"]
EXPORTS = {
    "table.csv": ["--format", "csv"],
    "semicolons.csv": ["--format", "csv", "--separator", "semicolon"],
    "all.csv": ["--format", "csv", "--all"],
    "run.json": ["--format", "json"],
    "table.mat": ["--format", "mat"],
    "report.html": ["--format", "html"],
    "bids": ["--format", "bids"],
}


def assert_same_picture(now, then):
    """Other versions of Mesa and FreeType may shade a few edge pixels differently."""
    new, old = (numpy.asarray(Image.open(path)).astype(int) for path in (now, then))
    assert (numpy.abs(new - old).max(axis=2) > 2).mean() < 0.001, then.name
