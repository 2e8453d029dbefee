import pytest


def test_variables_are_merged_key_by_key_over_the_file(load, fleet, monkeypatch):
    monkeypatch.setenv("DLR_MQTT", '{"client_id": 1.10, "prefix": "loses"}')
    monkeypatch.setenv("DLR_MQTT__PREFIX", "wins")
    monkeypatch.setenv("DLR_INFLUXDB__TOKEN", "007")
    monkeypatch.setenv("DLR_SHORT_TERM_MINUTES", "[5, 30]")
    monkeypatch.setenv("DLR_FALLBACK__AIR_TEMPERATURE_C", "35")
    loaded = load(fleet + "mqtt: {username: me, prefix: file}")
    mqtt = loaded.mqtt
    assert (mqtt.username, mqtt.client_id, mqtt.prefix) == ("me", "1.10", "wins")
    assert loaded.influxdb.token.get_secret_value() == "007"
    assert loaded.short_term_minutes == (5, 30)
    assert loaded.fallback.monthly_air_temperatures_c == (35,) * 12


@pytest.mark.parametrize("password", ["0123", "null", '{"a": 1}', "[x", " a b "])
def test_a_password_is_taken_as_it_is(load, fleet, monkeypatch, password):
    monkeypatch.setenv("DLR_MQTT__PASSWORD", password)
    assert load(fleet + "mqtt: {username: me}").mqtt.password.get_secret_value() == password


def test_an_empty_variable_is_not_set(load, monkeypatch):
    monkeypatch.setenv("DLR_INFLUXDB__TOKEN", "")
    assert load().influxdb is None


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("DLR_INTERVAL_S", "soon", "interval_s: got 'soon', expected a whole number"),
        ("DLR_MQTT__PASWORD", "hunter2", "mqtt.pasword: unknown key; did you mean 'password' or"),
        ("DLR_MQTT", "hunter2", "mqtt: expected JSON"),
        ("DLR_SHORT_TERM_MINUTES", "[0]", "short_term_minutes[#1]: got 0, expected at least 1"),
        ("DLR_SHORT_TERM_MINUTES", "5,15", "short_term_minutes: expected JSON"),
    ],
)
def test_a_fault_names_the_variable(faults, fleet, monkeypatch, name, value, message):
    monkeypatch.setenv(name, value)
    (fault,) = faults(fleet)
    assert fault.startswith(f"environment variable {name}: {message}")
    assert "hunter2" not in fault


@pytest.mark.parametrize("text", ["mqtt: {prefix: '#'}", "mqtt: 5"])
def test_a_fault_of_the_file_beside_a_variable_is_the_files(faults, fleet, monkeypatch, text):
    monkeypatch.setenv("DLR_MQTT__CLIENT_ID", "mine")
    (fault,) = faults(fleet + text)
    assert fault.startswith("dlr.yaml, line 6: mqtt")


@pytest.mark.parametrize("name", ["DLR_PORT", "DLR_VERSION", "DLR_MQTT_PORT", "DLR_METHOD__X"])
def test_a_variable_that_is_not_ours_is_only_warned_of(load, monkeypatch, caplog, name):
    expected = load()
    monkeypatch.setenv(name, "tcp://127.0.0.1:80")
    assert load() == expected
    assert name in caplog.text
    assert "tcp://" not in caplog.text


def test_a_single_underscore_gets_a_hint(load, monkeypatch, caplog):
    monkeypatch.setenv("DLR_MQTT_PASSWORD", "x")
    load()
    assert "did you mean 'DLR_MQTT__PASSWORD'" in caplog.text
