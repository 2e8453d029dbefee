# Shelly Pro 3EM. List the phases: `total_current` is their sum. Behind a current transformer, add
# its ratio as `scale`.
# Payload: {"method": "NotifyStatus", "params": {"ts": 1750453200.0, "em:0": {"a_current": 101.5, "b_current": 99, "c_current": 120.25, "total_current": 320.75}}}
lines:
  - id: feeder8
    sources:
      - topic: shellypro3em-020000000001/events/rpc
        fields:
          time: params.ts
          current_a: 'params."em:0".[a_current, b_current, c_current]'
