"""Everything that talks to the world outside: servers and files."""
