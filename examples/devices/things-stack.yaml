# The Things Stack (LoRaWAN). The names under `decoded_payload` are those of the device's decoder,
# here a Decentlab DL-ATM41.
# Payload: {"received_at": "2025-06-20T21:00:00.000000123Z", "uplink_message": {"decoded_payload": {"air_temperature": {"value": 17.5}, "wind_speed": {"value": 3.25}, "atmospheric_pressure": {"value": 98.5}}}}
stations:
  - id: tower-42
    sources:
      - topic: v3/+/devices/tower-42/up
        fields:
          time: received_at
          air_temperature_c: uplink_message.decoded_payload.air_temperature.value
          wind_speed_ms: uplink_message.decoded_payload.wind_speed.value
          wind_direction_deg: uplink_message.decoded_payload.wind_direction.value
          irradiance_wm2: uplink_message.decoded_payload.solar_radiation.value
          pressure_hpa: {path: uplink_message.decoded_payload.atmospheric_pressure.value, unit: kPa}
