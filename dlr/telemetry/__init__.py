"""From a payload to checked readings, and the latest value of each."""
