# ./make-env.sh, then `docker compose up -d`; add `--profile simulator` for made-up telemetry.
# To reload dlr/dlr.yaml, signal from inside. Docker takes any signal of its own for a stop by the
# user, and no longer restarts the container. The service is process 1; only `sh` has a `kill`.
#
#   docker compose exec dlr sh -c 'dlr check -c /etc/dlr/dlr.yaml && kill -HUP 1'
name: dlr

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local  # rotates, unlike the default

x-dlr: &dlr
  <<: *service
  build: ..
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]

services:
  dlr:
    <<: *dlr
    environment:
      DLR_MQTT__USERNAME: dlr
      DLR_MQTT__PASSWORD: ${MQTT_DLR_PASSWORD:?run ./make-env.sh}
      DLR_HTTP__TOKEN: ${DLR_HTTP__TOKEN:?run ./make-env.sh}
      DLR_INFLUXDB__TOKEN: ${INFLUXDB_TOKEN:?run ./make-env.sh}
    volumes:
      - ./dlr:/etc/dlr:ro
      - dlr-state:/var/lib/dlr
    ports: ["127.0.0.1:8080:8080"]
    stop_grace_period: 30s
    depends_on: [mosquitto, influxdb]

  simulator:
    <<: *dlr
    profiles: [simulator]
    command: [simulate, -c, /etc/dlr/dlr.yaml]
    environment:
      DLR_MQTT__USERNAME: sensor
      DLR_MQTT__PASSWORD: ${MQTT_SENSOR_PASSWORD:?run ./make-env.sh}
    volumes:
      - ./dlr:/etc/dlr:ro
    healthcheck:
      disable: true  # the image's check asks the service's HTTP port
    depends_on: [mosquitto]

  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    command: [sh, /mosquitto/config/start.sh]
    environment:
      MQTT_DLR_PASSWORD: ${MQTT_DLR_PASSWORD:?run ./make-env.sh}
      MQTT_SENSOR_PASSWORD: ${MQTT_SENSOR_PASSWORD:?run ./make-env.sh}
      MQTT_READER_PASSWORD: ${MQTT_READER_PASSWORD:?run ./make-env.sh}
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - mosquitto-data:/mosquitto/data
    ports: ["127.0.0.1:1883:1883"]

  influxdb:
    <<: *service
    image: influxdb:2.7.12
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_ORG: grid
      DOCKER_INFLUXDB_INIT_BUCKET: dlr
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUXDB_ADMIN_PASSWORD:?run ./make-env.sh}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUXDB_TOKEN:?run ./make-env.sh}
      INFLUXD_REPORTING_DISABLED: "true"
    volumes:
      - influxdb-data:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    ports: ["127.0.0.1:8086:8086"]

  grafana:
    <<: *service
    image: grafana/grafana:12.1.1
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run ./make-env.sh}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      INFLUXDB_TOKEN: ${INFLUXDB_TOKEN:?run ./make-env.sh}
    volumes:
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/alerting:/etc/grafana/provisioning/alerting:ro
      - grafana-data:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [influxdb]

volumes:
  dlr-state:
  mosquitto-data:
  influxdb-data:
  influxdb-config:
  grafana-data:
