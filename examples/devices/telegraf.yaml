# Telegraf, one metric.
# Payload: {"fields": {"air_temp": -3.5, "wind_speed": 1, "wind_dir": 360, "ghi": -2}, "tags": {"site": "tower-17"}, "timestamp": 1750453200}
stations:
  - id: tower-17
    sources:
      - topic: telegraf/substation-gw/mast
        where: "tags.site == 'tower-17'"
        fields:
          time: timestamp
          air_temperature_c: fields.air_temp
          wind_speed_ms: fields.wind_speed
          wind_direction_deg: fields.wind_dir
          irradiance_wm2: fields.ghi
