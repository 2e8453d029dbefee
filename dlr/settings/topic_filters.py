"""Matches a topic against many MQTT filters at once."""

from collections.abc import Iterable
from typing import Any

from paho.mqtt import matcher


class TopicFilters:
    def __init__(self, filters: Iterable[str]) -> None:
        self._tree: Any = matcher.MQTTMatcher()  # type: ignore[no-untyped-call]
        for each in filters:
            self._tree[each] = each

    def matching(self, topic: str) -> list[str]:
        return list(self._tree.iter_match(topic))
