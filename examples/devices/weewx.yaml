# WeeWX, one message in US units.
# Payload: {"dateTime": "1750453200.0", "outTemp_F": "68.0", "windSpeed_mph": "10.0", "windDir": "90.0", "radiation_Wpm2": "300.0"}
stations:
  - id: weewx
    sources:
      - topic: weather/loop
        fields:
          time: dateTime
          air_temperature_c: {path: outTemp_F, unit: degF}
          wind_speed_ms: {path: windSpeed_mph, unit: mph}
          wind_direction_deg: windDir
          irradiance_wm2: radiation_Wpm2
