"""Simulated telemetry, and a demonstration of the service that needs no servers."""
