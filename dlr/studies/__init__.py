"""Offline work on tables: no clock, broker or database."""
