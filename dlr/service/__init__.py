"""The daemon: wiring and schedule."""
