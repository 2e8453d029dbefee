# One line and one weather station. full.yaml has every key; docs/reference/keys.md explains them.
# Check your copy with: dlr check -c dlr.yaml
version: 1

mqtt:
  url: mqtt://localhost:1883

# Leave this out to write the results to a file instead.
influxdb:
  url: http://localhost:8086
  org: grid
  bucket: dlr                     # give the token in DLR_INFLUXDB__TOKEN

stations:
  - id: north                     # publishes to dlr/weather/north

lines:
  - id: L1                        # current from dlr/current/L1, ratings to dlr/rating/L1
    sections:
      - id: s1
        conductor: AC 240/32      # `dlr conductors` lists the catalogue
        stations: [north]
        latitude: 55.75
        longitude: 37.62
        azimuth_deg: 90           # without it, the wind is taken to blow along the line
