# Every key, on invented lines. docs/reference/keys.md gives the meanings, defaults and ranges.
version: 1
interval_s: 10
state_dir: state                  # paths are relative to this file
language: en
timezone: UTC                     # for people, such as Europe/Moscow
method: sto
short_term_minutes: [15, 60]

firm:                             # the promise of the firm ratings
  minutes: 60
  risk_pct: 1
  worst_excess_k: 20
  method: ieee738                 # holds by this method too; left out: each section's own alone

mqtt:
  enabled: true                   # false: no broker at all
  url: mqtt://localhost:1883      # mqtts:// for TLS
  client_id: dlr
  prefix: dlr
  # username: dlr
  # password: …                   # better given in DLR_MQTT__PASSWORD
  # password_file: mqtt-password  # or kept in a file
  # ca_file: ca.pem               # with mqtts://, to trust an authority of your own
  # cert_file: dlr.pem            # a client certificate
  # key_file: dlr.key

# iec104:                         # needs the extra dlr[iec104]
#   links:
#     - id: rtu
#       addresses: ["127.0.0.1:2405", "127.0.0.1:2406"]   # redundant paths, one at a time
#       common_address: 1
#       interrogate_s: 60
#       t0_s: 10
#       t1_s: 15                  # these five are keys of the server too
#       t2_s: 10
#       t3_s: 20
#       k: 12
#       w: 8
#   server:
#     listen: 127.0.0.1:2404
#     common_address: 1
#     allow: [127.0.0.1/32]
#     heartbeat_ioa: 1

influxdb:
  url: http://localhost:8086
  org: grid                       # InfluxDB 2.x and 3
  bucket: dlr
  # token: …                      # better given in DLR_INFLUXDB__TOKEN
  # token_file: influxdb-token
  # database: dlr                 # InfluxDB 1.x, in place of the keys above
  # username: dlr
  # password: …                   # or password_file
  # ca_file: ca.pem               # with https://

output:
  sections: all                   # or limiting, or none
  section_interval_s: 60          # left out: at every tick
  outbox_limit_mb: 1024

http:
  listen: 127.0.0.1:8080
  # token: …                      # to acknowledge alarms; or DLR_HTTP__TOKEN, or token_file
  users: []                       # a token for each desk: [{name: desk 1, token_file: desk1.token}]

alarms:
  approaching_pct: 90
  approaching_against: present    # or firm: the rating that it is a share of
  time_low_s: 900
  delay_s: 30
  deadband_pct: 5
  deadband_k: 3
  max_raises_per_hour: 3
  # webhook_url: …                # better given in DLR_ALARMS__WEBHOOK_URL

forecast:
  hours: 240
  wind_share: 0                   # of the forecast wind that is credited
  max_age_s: 129600

weather_model:                    # forecasts for every station with coordinates; off unless given
  url: http://127.0.0.1:8090/v1/forecast
  # api_key: …                    # for the paid tier; or api_key_file: open-meteo.key
  refresh_s: 3600
  max_age_s: 21600
  air_margin_k: 2                 # added to the air of modelled stations
  wind_share: 0                   # of their wind in live ratings; by default forecast.wind_share
  calls_per_minute: 600           # a place is a call; by default no limit but the free service's
  calls_per_day: 30000

telemetry:
  plausible:
    air_temperature_c: [-70, 60]
    wind_speed_ms: [0, 60]
    wind_direction_deg: [0, 360]
    irradiance_wm2: [-50, 1800]
    pressure_hpa: [400, 1100]
    current_a: [-20000, 20000]
    measured_temperature_c: [-70, 300]
  current_sentinels_a: [-9999, 999.9, 6553.5]
  wind_jump_ms: 4
  air_jump_k: 15
  wind_leap_ms: 20
  air_leap_k: 25
  frozen_after_s: 3600
  frozen_after_readings: 30
  clock_lead_s: 300
  most_readings_per_s: 1000

fallback:                         # for lost weather
  air_temperature_c: [10, 10, 20, 30, 35, 38, 40, 40, 33, 25, 17, 10]   # or one number
  hold_s: 3600

stations:
  - id: north
    latitude: 55.76
    longitude: 37.6
    modelled: false               # true: no instruments, and the weather model's weather
    anemometer_height_m: 10
    max_age_s: 900
    wind_average_s: 300
    measures: [air_temperature_c, wind_speed_ms, wind_direction_deg, irradiance_wm2, pressure_hpa]
  - id: south
    sources:                      # a device with its own topic and payload
      - topic: tele/mast/SENSOR
        timezone: Europe/Berlin
        records: metrics
        where: "model == 'WH24'"
        sentinels: [-99]
        fields:
          time: Time
          air_temperature_c: {path: probe.temp, unit: degF, scale: 0.1}
          wind_speed_ms: wind
    forecast_sources:             # a provider's own forecast
      - topic: provider/south
        records: list
        fields: {time: dt, air_temperature_c: {path: main.temp, unit: K}}

lines:
  - id: L1
    name: North to South
    method: sto
    voltage_kv: 220
    static_rating_a: 605
    route: l1.geojson             # for the map
    direct_current: false
    phases: 3
    max_age_s: 120
    alarms: {approaching_pct: 80}
    points: {admissible_current_a: 1001, fallback: 2001}   # on the IEC 104 server
    # sources:
    #   - {link: rtu, fields: {current_a: {ioa: [101, 102, 103], unit: A}}}
    #   - topic: scada/L1/south   # the other end has only power and voltage
    #     fields: {active_power_mw: p, reactive_power_mvar: q, voltage_kv: u}
    #     voltage_supervised: true   # a failed voltage transformer is reported, so 0 kV is "off"
    sections:
      - &plain                    # an anchor, so that the next section can reuse these keys
        id: field
        conductor: AC 240/32
        stations: [north, south]
        latitude: 55.75
        longitude: 37.62
        elevation_m: 150
        azimuth_deg: 170
        length_km: 18
      - <<: *plain
        id: forest
        method: sto
        method_options: {exact_perimeter: false}
        subconductors: 1
        shares: []                # of wires in parallel, as in `conductor: MF 100 + M 120`
        wear_pct: 0               # of a contact wire
        length_km: 4
        wind_along_line: true     # whatever the vane says
        height_m: 15
        terrain: obstructed
        sheltered: true
        calm_floor: false
        emissivity: 0.6
        absorptivity: 0.6
        admissible_temperature_c: 70
        emergency_temperature_c: 90
        hot_spot_excess_k: 5
        clearance_temperature_c: 80
        survey: survey.csv
        clearance_limits_current: true
        sensor:                   # a thermometer on the conductor
          error_k: 2
          max_age_s: 900
          speaks_for: [field]
          wire: AC 240/32         # of wires in parallel, the one that it is on
          sources:
            - {topic: sensors/span-41, fields: {measured_temperature_c: wire.temp}}
    equipment:
      - name: CT-1
        substation: North
        kind: current_transformer
        admissible_a: 1000
        emergency_a: 1200
        emergency_duration_s: 1200
      - name: Line disconnector
        substation: South
        kind: disconnector
        admissible_a: {-20: 1200, 20: 1100, 40: 1000}   # by air temperature
      - name: Jumper
        substation: North
        kind: bus_work
        conductor: 2 x AC 300/39  # in place of amperes
        section: field            # in whose weather it stands
        azimuth_deg: 80
        hot_spot_excess_k: 0
  - id: L2                        # its sections are in sections_file
    voltage_kv: 110
    static_rating_a: {-20: 780, 25: 605, 40: 490}       # or by air temperature

conductors:
  - name: Example 200/30          # invented: take yours from the maker's data sheet
    metal: aluminium
    surface: stranded
    area_mm2: 200
    steel_area_mm2: 30
    diameter_mm: 19.8
    wire_diameter_mm: 3.1
    outer_wires: 16
    # perimeter_mm: 88             # of a profile that has no formula
    core_diameter_mm: 7.4
    # insulation_thickness_mm: 2.3   # of a covered wire
    # insulation_conductivity_w_mk: 0.4
    layers: 2
    mass_kg_km: 790
    steel_mass_kg_km: 235
    r20_ohm_km: 0.145             # to direct current
    skin_factor: 1.02
    # r25_ohm_km: 0.151           # or both of these, as measured in service
    # r75_ohm_km: 0.181
    modulus_n_mm2: 77000
    expansion_per_k: 19.0e-6
    emissivity: 0.6
    absorptivity: 0.6
    admissible_temperature_c: 80
    emergency_temperature_c: 100

# grid_file: grid.xlsx            # lines, sections, stations and equipment; `dlr init` writes one
sections_file: sections.csv
sections_format:                  # needed only where the file itself leaves a doubt
  encoding: utf-8
  decimal: point
  # sheet: Sections               # of an .xlsx workbook
survey_format: {encoding: utf-8}  # the same keys, for every survey
