"""Notices what the broker does not let us publish. It says so only in MQTT 5, and above QoS 0."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterable
from itertools import islice

from dlr.base.logs import Condition
from dlr.io.mqtt.client import PingingClient
from dlr.settings.connections import Mqtt
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

MAX_RETRIED = 5
"""Of the denied alarms, at a time. Once one is taken, all follow."""
RESAMPLE_S = 60.0
"""Once every rating's topic has been sampled, one of them is sampled again this often."""
MAX_SAMPLED = 100
"""In one tick, since an acknowledgement costs several times what a rating does."""
RATINGS_PER_WRITE = 100
MAX_DENIED_RATINGS = 5
"""With so few to try again, a mended access list shows at the next tick."""


def denial_problem(settings: Mqtt, reasons: dict[str, str]) -> str:
    """From the broker's reasons by topic. It names one topic of each kind, such as `rating`."""
    examples: dict[str, str] = {}
    for topic in sorted(reasons):
        examples.setdefault(topic.removeprefix(f"{settings.prefix}/").partition("/")[0], topic)
    return Sentence(
        f"problems.broker.denied{'_more' if len(reasons) > len(examples) else ''}",
        address=f"{settings.host}:{settings.port}",
        topics=", ".join(map(repr, examples.values())),
        reason=reasons[min(reasons)],
    )


class Denials:
    """The topics on which the last answer was a denial. Any thread may use it."""

    def __init__(self, settings: Mqtt, client: PingingClient) -> None:
        self._settings, self._client = settings, client
        self._reasons: dict[str, str] = {}
        self._unconfirmed: dict[str, bytes] = {}
        self._was_mended = False
        self._lock, self._condition = threading.Lock(), Condition(logger, logging.ERROR)

    @property
    def problem(self) -> str | None:
        return self._condition.message

    def __contains__(self, topic: object) -> bool:
        return topic in self._reasons

    def under(self, prefix: str) -> list[str]:
        with self._lock:
            return sorted(topic for topic in self._reasons if topic.startswith(prefix))

    def forget(self, topics: Collection[str]) -> None:
        if not topics:
            return
        with self._lock:
            for topic in topics:
                self._reasons.pop(topic, None)
            self._report()

    def publish_until_taken(self, topic: str, payload: bytes) -> bool:
        """Retained. While the topic is denied, its newest payload is kept for `retry`."""
        with self._lock:
            self._unconfirmed[topic] = payload
            return not self._client.publish(topic, payload, qos=1, retain=True).rc

    def take_answers(self) -> None:
        if not (answers := self._client.answers):
            return
        with self._lock:
            while answers:
                topic, payload, denial = answers.popleft()
                if denial:
                    self._reasons[topic] = denial
                    continue
                self._was_mended |= self._reasons.pop(topic, None) is not None
                if self._unconfirmed.get(topic) == payload:
                    del self._unconfirmed[topic]
            if self._was_mended and not self._client.unanswered:
                self._was_mended = False
                self._send_again(None)
            # Else a burst of denials would change the message, and be logged, many times over.
            if not (self._client.unanswered and self.problem):
                self._report()

    def retry(self) -> None:
        with self._lock:
            if self._client.unanswered < self._client.window:
                self._send_again(MAX_RETRIED)
            self._report()

    def _send_again(self, most: int | None) -> None:
        denied = (topic for topic in self._unconfirmed if topic in self._reasons)
        for topic in list(islice(denied, most)):
            # To the end of the queue, so that each gets its turn.
            payload = self._unconfirmed[topic] = self._unconfirmed.pop(topic)
            self._client.publish(topic, payload, qos=1, retain=True)

    def _report(self) -> None:
        if self._reasons:
            self._condition.report(denial_problem(self._settings, self._reasons))
        else:
            self._condition.clear("The MQTT broker denies nothing any more")


class Sampler:
    """Publishes each tick's ratings, a few in turn with QoS 1, to learn whether they are taken.

    Only while the broker's window has room: a rating that queued could overwrite a later one.
    And seldom: the broker keeps each for an absent subscriber, and drops the alarms that come
    once that queue is full.
    """

    def __init__(
        self, client: PingingClient, denials: Denials, is_connected: Callable[[], bool]
    ) -> None:
        self._client, self._denials, self._is_connected = client, denials, is_connected
        self._sampled: set[str] = set()
        self._resampled_s, self._turn, self._was_denied = time.monotonic(), 0, False

    def publish(self, prefix: str, messages: Iterable[tuple[str, bytes]]) -> None:
        """`messages` has every topic under the prefix that is still in use."""
        client, sampled = self._client, self._sampled
        denied = self._denials.under(prefix)
        if denied and not self._was_denied:
            sampled.clear()  # the access list has changed, perhaps for other lines too
        self._was_denied = bool(denied)
        to_retry, surplus = set(denied[:MAX_DENIED_RATINGS]), denied[MAX_DENIED_RATINGS:]
        self._denials.forget(surplus)
        sampled.difference_update(surplus)
        left = MAX_SAMPLED if client.speaks_mqtt5 and len(denied) < MAX_DENIED_RATINGS else 0
        topics: list[str] = []
        unsampled: list[tuple[str, bytes]] = []
        for topic, payload in messages:
            if not self._is_connected():
                return
            topics.append(topic)
            qos = 0
            if topic in to_retry:
                to_retry.remove(topic)
                qos = int(client.unanswered < client.window)
            # Half of the window is left to alarms.
            elif left and topic not in sampled and client.unanswered < client.window / 2:
                sampled.add(topic)
                qos, left = 1, left - 1
            if qos:
                client.publish(topic, payload, qos=qos, retain=True)
            else:
                unsampled.append((topic, payload))
            if len(unsampled) == RATINGS_PER_WRITE:
                client.publish_retained(unsampled)
                unsampled = []
        client.publish_retained(unsampled)
        self._denials.forget(to_retry)  # of lines that are no longer configured
        if topics and time.monotonic() - self._resampled_s >= RESAMPLE_S:
            sampled.intersection_update(topics)
            sampled.discard(topics[self._turn % len(topics)])
            self._resampled_s, self._turn = time.monotonic(), self._turn + 1
