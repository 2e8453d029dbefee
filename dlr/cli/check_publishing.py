"""For `dlr check --connect`: whether the broker would take what the service sends."""

import math

from dlr.alarms import SYSTEM
from dlr.io.mqtt.denials import denial_problem
from dlr.io.mqtt.status import status_topic
from dlr.io.mqtt.trial import TrialError, denied_topics, try_will
from dlr.settings import Settings

MAX_LINES_TRIED = 100


def check_publishing(settings: Settings, *, mqtt5: bool) -> bool:
    """Prints what it finds, and says whether all is well."""
    mqtt = settings.mqtt
    alone, of_shard = status_topic(mqtt.prefix, None), status_topic(mqtt.prefix, 0)
    lines = settings.lines[:: math.ceil(len(settings.lines) / MAX_LINES_TRIED) or 1]
    topics = [alone, of_shard, f"{mqtt.prefix}/alarm/{SYSTEM}/broker_lost"]
    for line in lines:
        topics += [f"{mqtt.prefix}/rating/{line.id}", f"{mqtt.prefix}/alarm/{line.id}/overload"]
    try:
        denied = denied_topics(mqtt, topics) if mqtt5 else None
    except TrialError as error:
        print(f"FAILED  The MQTT broker does not let us try publishing: {error}")
        return False

    # Either status may be denied: nothing here tells whether the service runs as shards.
    status = alone
    if not mqtt5:
        print("warning: the MQTT broker lacks MQTT 5, so nothing shows what it denies")
    elif denied is None:
        print("warning: the right to publish was not tried, as this broker could not do it unseen")
    elif of_shard in denied and alone not in denied:
        print(f"warning: {of_shard!r} is denied ({denied.pop(of_shard)}), which shards need")
    elif alone in denied and of_shard not in denied:
        print(f"warning: {alone!r} is denied ({denied.pop(alone)}), so only shards can run")
        status = of_shard
    if denied:
        print(f"FAILED  {denial_problem(mqtt, denied)}")
    elif denied is not None:
        tried = f"{len(lines)} of {len(settings.lines)} lines were tried"
        print(f"ok      The MQTT broker lets us publish {status!r}, ratings and alarms; {tried}")

    try:
        try_will(mqtt, status, mqtt5=mqtt5)
    except TrialError as error:
        print(
            f"FAILED  The MQTT broker refuses a retained last will of QoS 1 on {status!r}: {error}"
        )
        return False
    return not denied
