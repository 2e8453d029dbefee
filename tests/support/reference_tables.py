"""Figures from outside the code, in tests/thermal/data."""

import numpy as np

import dlr
from tests.support.paths import ROOT


def reference_table(name):
    path = ROOT / "tests/thermal/data" / name
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def conductors_named(names):
    return dlr.Conductor.stack([dlr.conductor(name) for name in names])
