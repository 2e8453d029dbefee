# The configuration of every shard. Replace the station and the line with yours.
version: 1
mqtt:
  url: mqtt://mosquitto:1883
  username: dlr
  password_file: secrets/mqtt-password
influxdb:
  url: http://influxdb:8086
  token_file: secrets/influxdb-token
http:
  token_file: secrets/http-token
stations:
  - id: north
lines:
  - id: L1
    sections:
      - {id: s1, conductor: AC 240/32, stations: [north], latitude: 55.75, longitude: 37.62}
