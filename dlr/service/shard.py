"""One service's share of the lines. Shards need no coordinator: each works out its own."""

from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dlr.settings import Settings


@dataclass(frozen=True)
class Shard:
    index: int
    count: int

    def owns(self, line_id: str) -> bool:
        """Whether the line is this shard's, by rendezvous hashing: the highest hash wins.

        So a line's shard depends on its id alone, and when a shard is added, only the lines that
        it wins move. Releases must agree on this, or an upgrade would drop or double some lines.
        """
        name = line_id.encode()
        own = _hash(self.index, name)
        for index in range(self.count):  # most lines are lost within two rounds
            if index != self.index and _hash(index, name) > own:
                return False
        return True

    def share_of(self, settings: "Settings") -> "Settings":
        """The configuration of this shard alone, with its own client id and state folder."""
        from dlr.settings.links import linked_sources  # slow to import, as `Settings` is

        own = settings.for_lines([line for line in settings.lines if self.owns(line.id)])
        client_id = f"{settings.mqtt.client_id}-{self.index}"
        # An outstation takes few connections, so a shard opens only those that it reads.
        used = {each.source.link for each in linked_sources(own)}
        links = tuple(link for link in settings.iec104.links if link.id in used)
        return own.model_copy(
            update={
                "iec104": settings.iec104.model_copy(update={"links": links}),
                "mqtt": settings.mqtt.model_copy(update={"client_id": client_id}),
                "state_dir": settings.state_dir / f"shard-{self.index}",
            }
        )


def _hash(index: int, line_id: bytes) -> bytes:
    """Of `<index>/<line id>`. Copying a hash that is begun takes half the time of a new one."""
    hashed = _begun_hash(index).copy()
    hashed.update(line_id)
    return hashed.digest()


@cache
def _begun_hash(index: int) -> blake2b:
    return blake2b(f"{index}/".encode(), digest_size=8)
