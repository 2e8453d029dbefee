"""Reads a history of weather or currents: tables, TOA5, TMY3, EPW and NOAA's hourly files."""

from dlr.io.history.files import open_currents, open_weather
from dlr.io.history.records import HistoryFile, Layout, Record, Site

__all__ = ["HistoryFile", "Layout", "Record", "Site", "open_currents", "open_weather"]
