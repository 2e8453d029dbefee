# The demonstration's grid. Places, lines and equipment are invented.
version: 1
interval_s: 1
fallback: {air_temperature_c: 35}
alarms: {delay_s: 3, max_raises_per_hour: 0}  # the story repeats every eight minutes
stations:
  - id: valley
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg, irradiance_wm2]
  - id: ridge
    anemometer_height_m: 20
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg]
  - id: coast
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg, irradiance_wm2]
  - id: forest
    max_age_s: 10
lines:
  - id: river-110
    name: River crossing
    voltage_kv: 110
    sections:
      - {id: bank, conductor: AC 240/32, stations: [valley], latitude: 55.75, longitude: 37.62,
         azimuth_deg: 40, elevation_m: 140, length_km: 12}
      - {id: crossing, conductor: AC 240/56, stations: [valley], latitude: 55.79, longitude: 37.70,
         azimuth_deg: 10, elevation_m: 130, height_m: 30, length_km: 0.9}
  - id: pass-500
    name: Mountain pass
    voltage_kv: 500
    sections:
      - {id: foothills, conductor: AC 400/51, subconductors: 3, stations: [valley, ridge],
         latitude: 55.9, longitude: 37.9, azimuth_deg: 20, elevation_m: 400, height_m: 20,
         length_km: 64}
      - {id: summit, conductor: AC 400/93, subconductors: 3, stations: [ridge], terrain: ridge,
         latitude: 56.2, longitude: 38.3, azimuth_deg: 350, elevation_m: 950, height_m: 25,
         length_km: 18}
  - id: port-220
    name: Port supply
    voltage_kv: 220
    sections:
      - {id: shore, conductor: ACSR Drake, stations: [coast], latitude: 55.2, longitude: 36.8,
         azimuth_deg: 0, height_m: 15, length_km: 41}
    equipment:
      - {name: CT-1, substation: Port, kind: current_transformer, admissible_a: 800,
         emergency_a: 960}
      - {name: Q-4, substation: Port, kind: disconnector,
         admissible_a: {0: 1250, 20: 1120, 40: 1000}}
  - id: town-35
    name: Old town
    voltage_kv: 35
    sections:
      - {id: park, conductor: M 95, stations: [coast], latitude: 55.3, longitude: 36.9,
         azimuth_deg: 160, terrain: obstructed, length_km: 3.5}
      - {id: road, conductor: M 95, stations: [coast], latitude: 55.31, longitude: 36.92,
         azimuth_deg: 150, clearance_temperature_c: 55, length_km: 0.4}
  - id: forest-110
    name: Forest feeder
    voltage_kv: 110
    sections:
      - {id: cutting, conductor: AC 150/24, stations: [forest], latitude: 56.0, longitude: 37.1,
         azimuth_deg: 170, terrain: obstructed, sheltered: true, length_km: 27}
  - id: mill-110  # nobody knows that the ravine is sheltered, until its sensor shows it
    name: Mill ravine
    voltage_kv: 110
    sections:
      - {id: meadow, conductor: AC 150/24, stations: [coast], latitude: 55.4, longitude: 37.0,
         azimuth_deg: 175, length_km: 14}
      - {id: ravine, conductor: AC 150/24, stations: [coast], latitude: 55.46, longitude: 36.99,
         azimuth_deg: 175, length_km: 0.6, sensor: {error_k: 1}}
