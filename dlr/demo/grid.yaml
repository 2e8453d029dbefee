# The demonstration's grid. Places, routes, lines and equipment are invented.
version: 1
interval_s: 1
fallback: {air_temperature_c: 35}
alarms: {delay_s: 3, max_raises_per_hour: 0}  # the story repeats every eight minutes
stations:
  - id: valley
    latitude: 55.71
    longitude: 37.70
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg, irradiance_wm2]
  - id: ridge
    latitude: 55.97
    longitude: 37.65
    anemometer_height_m: 20
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg]
  - id: coast
    latitude: 55.62
    longitude: 37.30
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg, irradiance_wm2]
  - id: forest
    max_age_s: 10
lines:
  - id: river-110
    name: River crossing
    voltage_kv: 110
    route: routes.geojson
    sections:
      - {id: bank, conductor: AC 240/32, stations: [valley], latitude: 55.750, longitude: 37.620,
         azimuth_deg: 40, elevation_m: 140, length_km: 12}
      - {id: crossing, conductor: AC 240/56, stations: [valley], latitude: 55.795, longitude: 37.683,
         azimuth_deg: 10, elevation_m: 130, height_m: 30, length_km: 0.9}
  - id: pass-500
    name: Mountain pass
    voltage_kv: 500
    route: routes.geojson
    sections:
      - {id: foothills, conductor: AC 400/51, subconductors: 3, stations: [valley, ridge],
         latitude: 55.867, longitude: 37.728, azimuth_deg: 20, elevation_m: 400, height_m: 20,
         length_km: 16}
      - {id: summit, conductor: AC 400/93, subconductors: 3, stations: [ridge], terrain: ridge,
         latitude: 55.961, longitude: 37.763, azimuth_deg: 350, elevation_m: 950, height_m: 25,
         length_km: 6}
  - id: port-220
    name: Port supply
    voltage_kv: 220
    route: routes.geojson
    sections:
      - {id: shore, conductor: ACSR Drake, stations: [coast], latitude: 55.786, longitude: 37.189,
         azimuth_deg: 0, height_m: 15, length_km: 24}
    equipment:
      - {name: CT-1, substation: Port, kind: current_transformer, admissible_a: 800,
         emergency_a: 960}
      - {name: Q-4, substation: Port, kind: disconnector,
         admissible_a: {0: 1250, 20: 1120, 40: 1000}}
  - id: town-35
    name: Old town
    voltage_kv: 35
    route: routes.geojson
    sections:
      - {id: park, conductor: M 95, stations: [coast], latitude: 55.663, longitude: 37.199,
         azimuth_deg: 160, terrain: obstructed, length_km: 3.5}
      - {id: road, conductor: M 95, stations: [coast], latitude: 55.647, longitude: 37.210,
         azimuth_deg: 150, clearance_temperature_c: 55, length_km: 0.4}
  - id: forest-110
    name: Forest feeder
    voltage_kv: 110
    route: routes.geojson
    sections:
      - {id: cutting, conductor: AC 150/24, stations: [forest], latitude: 55.801, longitude: 38.056,
         azimuth_deg: 170, terrain: obstructed, sheltered: true, length_km: 27}
  - id: mill-110  # nobody knows that the ravine is sheltered, until its sensor shows it
    name: Mill ravine
    voltage_kv: 110
    route: routes.geojson
    sections:
      - {id: meadow, conductor: AC 150/24, stations: [coast], latitude: 55.646, longitude: 37.568,
         azimuth_deg: 175, length_km: 14}
      - {id: ravine, conductor: AC 150/24, stations: [coast], latitude: 55.581, longitude: 37.578,
         azimuth_deg: 175, length_km: 0.6, sensor: {error_k: 1}}
