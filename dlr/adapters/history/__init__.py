"""Reads a history of weather or currents: our own columns, mapped ones, TMY3, EPW and TOA5."""

from dlr.adapters.history.files import open_currents, open_weather
from dlr.adapters.history.layout import Layout
from dlr.adapters.history.source import HistoryFile, Record, Site

__all__ = ["HistoryFile", "Layout", "Record", "Site", "open_currents", "open_weather"]
