"""The `dlr` command: one thin module for each subcommand."""
