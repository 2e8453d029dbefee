"""The IEC 104 links as an input."""

import asyncio
from collections import defaultdict

from dlr.io import LinkStatus, SharedIntake
from dlr.io.iec104.master import OutstationLink
from dlr.io.iec104.transport import LoopThread, require_library
from dlr.settings import Settings
from dlr.settings.links import OwnedSource, linked_sources
from dlr.texts import joined

MAX_PROBLEMS_SHOWN = 5


class Iec104Input:
    """With no links it does nothing, and needs no library. Raises `InputError`."""

    def __init__(self, settings: Settings, intake: SharedIntake) -> None:
        require_library(settings)
        self._settings, self._intake = settings, intake
        self._thread = LoopThread("iec104-links")
        self._links = {each.id: OutstationLink(each, intake) for each in settings.iec104.links}
        self._tasks: dict[OutstationLink, asyncio.Task[None]] = {}

    @property
    def problem(self) -> str | None:
        return joined(list(self.problems.values())[:MAX_PROBLEMS_SHOWN])

    @property
    def problems(self) -> dict[str, str]:
        """By link."""
        return {id_: problem for id_, link in self._links.items() if (problem := link.problem)}

    @property
    def links(self) -> list[LinkStatus]:
        return [link.status for link in self._links.values()]

    @property
    def lost_links(self) -> frozenset[str]:
        return frozenset(link.id for link in self.links if not link.reading)

    @property
    def have_all_tried(self) -> bool:
        return all(link.has_tried for link in self._links.values())

    def start(self) -> None:
        self.reconfigure(self._settings)

    def close(self) -> None:
        self._thread.close()

    def reconfigure(self, settings: Settings) -> None:
        """A link whose own settings stay keeps its connection and its values."""
        self._settings = settings  # else the first ones would stay in memory for ever
        if settings.iec104.links or self._thread.is_running:
            self._thread.run(self._apply(settings))

    async def _apply(self, settings: Settings) -> None:
        sources: defaultdict[str, list[OwnedSource]] = defaultdict(list)
        for each in linked_sources(settings):
            sources[each.source.link].append(each)
        links = {}
        for wanted in settings.iec104.links:
            link = self._links.get(wanted.id)
            if link is None or link.settings != wanted:
                link = OutstationLink(wanted, self._intake)
            link.read_for(sources[wanted.id])
            links[wanted.id] = link
        self._links = links
        for link in self._tasks.keys() - links.values():
            self._tasks.pop(link).cancel()
        for link in links.values() - self._tasks.keys():
            self._tasks[link] = asyncio.create_task(link.run())
