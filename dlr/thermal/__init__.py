"""The physics of a conductor, on arrays. It knows no configuration, clock or I/O.

Sources are cited by the short names in docs/engineer/methods.md; "ours" marks a choice that a
source does not make. tests/thermal/test_printed_forms.py shows each term equal to its printed form.
"""
