import pytest

from dlr.settings.connections import Http, InfluxDb, Mqtt


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("mqtt://localhost", ("localhost", 1883, False)),
        ("mqtts://localhost/", ("localhost", 8883, True)),
        ("MQTTS://[::1]:99", ("::1", 99, True)),
    ],
)
def test_the_brokers_address(url, expected):
    mqtt = Mqtt(url=url)
    assert (mqtt.host, mqtt.port, mqtt.uses_tls) == expected


def test_an_ipv6_address_to_listen_on():
    http = Http(listen="[::1]:81")
    assert (http.host, http.port) == ("::1", 81)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, (None, "grid", "dlr")),
        ({"bucket": "b", "org": "o", "token": "t"}, (None, "o", "b")),
        ({"database": "d", "username": "u", "password": "p"}, ("d", None, None)),
    ],
)
def test_exactly_one_of_database_and_bucket_is_set(keys, expected):
    influxdb = InfluxDb(**keys)
    assert (influxdb.database, influxdb.org, influxdb.bucket) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mqtt: {url: 'localhost:1883'}", "mqtt.url: got 'localhost:1883', expected mqtt://"),
        ("mqtt: {url: 'http://localhost'}", "expected mqtt://host:port or mqtts://host:port"),
        ("mqtt: {url: 'mqtt://localhost:99999'}", "expected mqtt://"),
        ("mqtt: {url: 'mqtt://a..b'}", "expected mqtt://"),
        ("mqtt: {url: 'mqtt://'}", "expected mqtt://"),
        ("mqtt: {url: 'mqtt://localhost/dlr'}", "expected nothing after the port"),
        ("mqtt: {url: 'mqtt://u:p@localhost'}", "expected no credentials"),
        ("mqtt: {prefix: dlr/}", "mqtt.prefix: got 'dlr/'"),
        ("mqtt: {prefix: $SYS}", "mqtt.prefix: got '$SYS'"),
        ("mqtt: {password: p}", "expected `username` beside it"),
        ("mqtt: {ca_file: dlr.yaml}", "expected an mqtts:// `url`"),
        ("mqtt: {url: 'mqtts://localhost', ca_file: absent.pem}", "No such file"),
        ("mqtt: {url: 'mqtts://localhost', ca_file: dlr.yaml}", "in PEM format"),
        ("influxdb: {url: 'localhost:8086'}", "expected http://host:port or https://"),
        ("influxdb: {database: d, bucket: b}", "influxdb.bucket: got 'b', expected either"),
        ("influxdb: {database: d, org: o}", "not a mixture"),
        ("influxdb: {bucket: b, username: u, password: p}", "expected `database` beside it"),
        ("http: {listen: 8080}", "http.listen: got 8080, expected host:port"),
        ("http: {listen: '::1:8080'}", "expected host:port"),
        ("http: {listen: 'localhost:65536'}", "expected host:port"),
    ],
)
def test_a_connection_that_cannot_work_is_refused(faults, fleet, text, message):
    (fault,) = faults(fleet + text)
    assert message in fault
