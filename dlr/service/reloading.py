"""What a reload may change."""

from dlr.settings import Settings

FIXED_AT_START = ("mqtt", "influxdb", "state_dir", "http.listen", "output.outbox_limit_mb")


def reloadable(running: Settings, loaded: Settings) -> tuple[Settings, list[str]]:
    """The loaded settings with the running connections, and the keys that wait for a restart."""
    waiting = []
    for path in FIXED_AT_START:
        block, _, key = path.partition(".")
        kept = getattr(running, block)
        if key:
            kept = getattr(loaded, block).model_copy(update={key: getattr(kept, key)})
        if kept != getattr(loaded, block):
            waiting.append(path)
            loaded = loaded.model_copy(update={block: kept})
    return loaded, waiting
