# Tasmota. Its time is local. In the hour that autumn repeats, dlr takes the later pass once that
# has come.
# Payload: {"Time": "2025-06-20T23:00:00", "ENERGY": {"Voltage": 229, "Current": 41.25}}
lines:
  - id: feeder7
    sources:
      - topic: tele/feeder7/SENSOR
        timezone: Europe/Berlin
        fields: {time: Time, current_a: ENERGY.Current}
