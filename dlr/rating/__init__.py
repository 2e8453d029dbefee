"""The fleet as arrays, and one tick: (time, readings, state) → (ratings, state). No I/O."""
