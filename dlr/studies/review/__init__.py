"""What `dlr check` shows of a valid grid: each line in a few figures, and probable slips."""
