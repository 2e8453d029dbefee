"""The service's configuration: its models, and loading them from a file."""

from dlr.settings.loading import load_settings, settings_from
from dlr.settings.root import Settings

__all__ = ["Settings", "load_settings", "settings_from"]
