"""What `build.py` makes the dashboards of."""
