"""Rates a table of cases: each a conductor in steady weather, perhaps with a current."""
