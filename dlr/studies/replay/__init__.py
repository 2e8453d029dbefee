"""Rates a history of weather and currents with the service's own checks and tick.

files ─▶ archive (sorted on disk) ─▶ feed (checks) ─▶ parts (ticks) ─▶ files, tally ─▶ report
"""
