#!/bin/sh
# Hashes the passwords from the environment, then starts the broker.
set -eu

# Mosquitto wants both files to be its own and private, which a mounted file is not.
umask 077
cat /mosquitto/config/acl >/mosquitto/data/acl
cat >/mosquitto/data/passwords <<END
dlr:$MQTT_DLR_PASSWORD
sensor:$MQTT_SENSOR_PASSWORD
reader:$MQTT_READER_PASSWORD
END
mosquitto_passwd -U /mosquitto/data/passwords

exec mosquitto -c /mosquitto/config/mosquitto.conf
