#!/bin/sh
# Gives each secret that .env lacks a random value. Values already there are kept.
set -eu
cd "$(dirname "$0")"

umask 077
touch .env
[ -z "$(tail -c 1 .env)" ] || echo >>.env

for name in DLR_HTTP__TOKEN MQTT_DLR_PASSWORD MQTT_SENSOR_PASSWORD MQTT_READER_PASSWORD \
    INFLUXDB_ADMIN_PASSWORD INFLUXDB_TOKEN GRAFANA_ADMIN_PASSWORD; do
    grep -q "^$name=" .env || echo "$name=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')" >>.env
done
echo "The secrets are in $PWD/.env"
