# One value on each topic.
# Payload: 18.0
stations:
  - id: mast
    sources:
      - {topic: weather/windSpeed_kph, fields: {wind_speed_ms: {path: "@", unit: km/h}}}
      - {topic: weather/outTemp_C, fields: {air_temperature_c: "@"}}
      - {topic: weather/windDir, fields: {wind_direction_deg: "@"}}
      - {topic: weather/radiation_Wpm2, fields: {irradiance_wm2: "@"}}
