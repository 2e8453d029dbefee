"""An Open-Meteo server as an input: `client` asks it, and `poller` decides when."""
