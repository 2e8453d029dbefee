"""Hourly ratings for the days ahead, from forecast weather. They never touch a live rating."""
