"""Passes messages to their receivers. Behind the broker, it marks them late or sheds load."""

import logging
import math
import time
from collections.abc import Callable, Sequence

from dlr.base.logs import Condition, Throttle
from dlr.io.mqtt.client import Message
from dlr.texts import Sentence

MAX_WAIT_S = 2.0
"""A message's wait in the broker and the socket. Past it, readings are aged and noisy topics are
shed. On an idle connection the bound on that wait reaches 1.25 s."""
RECOVERY_S = 10.0
"""Being behind stays a problem for this long, so that a flood is logged once."""
ROUND_S = 1.0
"""The processor time spent on a backlog between two choices of what to shed."""
MIN_NOISY_S = 0.05
"""A topic that took less of a round is never noisy."""
FORGET_AFTER_S = 15.0
MAX_TOPICS = 10_000


Receiver = Callable[[str, bytes, float, bool], None]
"""Callback for a message: its topic, payload, time of arrival and whether its age is unknown, as
when the broker had retained it, or it is late and there is no `LateReceiver`."""
LateReceiver = Callable[[str, bytes, float, bool, float], None]
"""A `Receiver` for late messages, which also takes the earliest time that the broker can have got
one. That time is never before the one of an earlier message, unless the clock is set back."""
ShedReceiver = Callable[[str, float, int], None]
"""Callback for shed messages: the topic, the time of arrival and how many were dropped unread."""
BEHIND = Sentence("problems.broker.behind", seconds=MAX_WAIT_S)


class MessageDispatcher:
    def __init__(
        self,
        logger: logging.Logger,
        receive: Receiver | None,
        receive_late: LateReceiver | None,
        on_shed: ShedReceiver | None,
    ) -> None:
        self._receive, self._receive_late, self._on_shed = receive, receive_late, on_shed
        self._behind, self._throttle = Condition(logger), Throttle(logger)
        self._noisy: NoisyTopics | None = None
        self._arrival_s = self._sent_s = self._late_at_s = -math.inf

    @property
    def problem(self) -> str | None:
        return self._behind.message

    def deliver(self, messages: Sequence[Message], max_wait_s: Callable[[], float]) -> None:
        """Pass on or shed each message. `max_wait_s` gives the longest it can have waited."""
        shed: dict[str, int] = {}
        for topic, payload, retained in messages:
            if self._noisy and topic in self._noisy:
                shed[topic] = shed.get(topic, 0) + 1
                continue
            arrival_s = time.time()  # first, so that a pause cannot slip in unnoticed
            wait_s = max_wait_s()
            if arrival_s < self._arrival_s:  # the clock was set back
                self._sent_s = -math.inf
            self._arrival_s = arrival_s
            if wait_s > MAX_WAIT_S:
                self._sent_s = max(self._sent_s, arrival_s - wait_s)
                self._deliver_late(topic, payload, retained)
            else:
                self._sent_s = arrival_s
                self._call(self._receive, topic, payload, arrival_s, retained)
        for topic, count in shed.items():
            self._call(self._on_shed, topic, time.time(), count)

    def review(self, wait_s: float) -> None:
        """Stop shedding, and later clear the problem, once messages are no longer late."""
        if self._noisy and (wait_s <= MAX_WAIT_S or self._noisy.outdated):
            self._noisy = None
        if wait_s <= MAX_WAIT_S and time.monotonic() - self._late_at_s > RECOVERY_S:
            self._behind.clear("Caught up with the MQTT broker")

    def _deliver_late(self, topic: str, payload: bytes, retained: bool) -> None:
        self._late_at_s = time.monotonic()
        self._behind.report(BEHIND)
        began_s = time.thread_time()  # so that no topic is charged for a pause or for a tick
        if self._receive_late:
            self._call(self._receive_late, topic, payload, self._arrival_s, retained, self._sent_s)
        else:
            self._call(self._receive, topic, payload, self._arrival_s, True)
        self._noisy = self._noisy or NoisyTopics()
        self._noisy.charge(topic, time.thread_time() - began_s)

    def _call(self, receiver: Callable[..., None] | None, *arguments: object) -> None:
        try:
            if receiver:
                receiver(*arguments)
        except Exception as error:
            self._throttle.warn(type(error).__name__, f"A message could not be handled: {error!r}")


class NoisyTopics:
    """The topics to shed: in each round, those that cost over half as much as the costliest."""

    def __init__(self) -> None:
        # By hash, since a topic's name can take 64 kB.
        self._noisy: set[int] = set()
        self._costs_s: dict[int, float] = {}
        self._round_s = 0.0
        self._began_s = time.monotonic()

    def __contains__(self, topic: str) -> bool:
        return hash(topic) in self._noisy

    @property
    def outdated(self) -> bool:
        """Whether to choose anew, so that a slow network gets no topic shed for good."""
        return time.monotonic() - self._began_s > FORGET_AFTER_S

    def charge(self, topic: str, cost_s: float) -> None:
        costs_s, key = self._costs_s, hash(topic)
        if key in costs_s or len(costs_s) < MAX_TOPICS:
            costs_s[key] = costs_s.get(key, 0.0) + cost_s
        self._round_s += cost_s
        if self._round_s >= ROUND_S:
            limit_s = max(max(costs_s.values()) / 2, MIN_NOISY_S)
            self._noisy.update(key for key, each_s in costs_s.items() if each_s > limit_s)
            self._costs_s, self._round_s = {}, 0.0
