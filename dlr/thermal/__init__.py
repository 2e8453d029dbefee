"""The physics of a conductor, on arrays. It knows no configuration, clock or I/O."""
