"""The service's configuration: its models, and loading them from a file."""
