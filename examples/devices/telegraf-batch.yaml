# Telegraf, a batch. Several lines can share the topic, each with its own `where`.
# Payload: {"metrics": [{"fields": {"current": 380}, "tags": {"bay": "L104"}, "timestamp": 1750453200000}, {"fields": {"current": 900}, "tags": {"bay": "L105"}, "timestamp": 1750453200000}]}
lines:
  - id: L104
    sources:
      - topic: telegraf/substation-gw/line
        records: metrics
        where: "tags.bay == 'L104'"
        fields: {time: timestamp, current_a: fields.current}
