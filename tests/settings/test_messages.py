import pytest

SECRET = "hunter2"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("subconductors: 0", "subconductors: got 0, expected a whole number from 1 to 16"),
        ("height_m: .nan", "height_m: got '.nan', expected a number above 0 and up to 400"),
        ("height_m: nan", "height_m: got 'nan', expected a number above 0 and up to 400"),
        ("emissivity: inf", "emissivity: got 'inf', expected a number from 0 to 1"),
        ("height_m: 12,5", "5: unknown key; is it the end of a number? Use a decimal point"),
        ("sheltered: ", "sheltered: got nothing, expected true or false"),
        ("terrain: flat", "terrain: got 'flat', expected one of open, obstructed, ridge"),
        ('terrain: "\\e[2J"', r"terrain: got '\x1b[2J', expected one of open, obstructed, ridge"),
        (
            "admissible_temperature_c: 80, emergency_temperature_c: 75",
            "emergency_temperature_c: got 75, expected at least admissible_temperature_c, 80",
        ),
    ],
)
def test_a_fault_gives_the_value_and_what_was_expected(faults, keys, message):
    assert faults(section=keys) == [f"dlr.yaml, line 5: lines[L1].sections[s1].{message}"]


@pytest.mark.parametrize("value", ["hot", "99", "[1, 2]", "[1,2,3,4,5,6,7,8,9,10,11,x]"])
def test_a_union_gives_one_plain_message(faults, fleet, value):
    (fault,) = faults(fleet + f"fallback: {{air_temperature_c: {value}}}")
    assert "fallback.air_temperature_c: got " in fault
    assert fault.endswith("from -70 to 70, or a list of twelve, from January on")


def test_a_list_is_not_called_short_for_a_refused_entry(faults, fleet):
    (fault,) = faults(fleet.replace("{id: north}", "{id: north, measures: [wind]}"))
    assert "stations[north].measures[#1]: got 'wind', expected 'air_temperature_c'" in fault


@pytest.mark.parametrize("line_id", ["a/b", "a+", "'#'", "''", "' a'", '"a\\nb"', "a\\"])
def test_an_id_that_cannot_be_a_topic_or_tag_is_refused(faults, fleet, line_id):
    (fault,) = faults(fleet.replace("L1", line_id))
    assert "].id: got " in fault
    assert fault.isprintable()


def test_a_misspelt_password_is_named_without_its_value(faults, fleet):
    assert faults(fleet + f"mqtt: {{pasword: {SECRET}}}") == [
        "dlr.yaml, line 6: mqtt.pasword: unknown key; did you mean 'password' or 'password_file'?"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "mqtt: {url: 'mqtt://me:SECRET@localhost'}",
        "mqtt: {url: 'me:SECRET@localhost'}",
        "mqtt: {url: 'mqtt://me:SECRET'}",
        "mqtt: {url: 'mqtt://me:a/SECRET@localhost'}",
        "mqtt: mqtt://me:SECRET@localhost",
        "mqtt: [SECRET]",
        "mqtt: {password: SECRET}",
        "mqtt: {username: me, password: [SECRET]}",
        "mqtt: {username: me, password: {SECRET}}",
        "mqtt: {username: me, password: a,SECRET}",
        "mqtt: {username: me, password:SECRET}",
        "mqtt:\n  username: me\n  password: *SECRET",
        "mqtt:\n  username: me\n  password: &SECRET",
        "mqtt:\n  username: me\n  password: !SECRET",
        "mqtt:\n  username: me\n  password: @SECRET",
        "mqtt:\n  username: me\n  password: 'SECRET",
        "mqtt:\n  username: me\n  password: SECRET: x",
        "mqtt:\n  prefix: a/\n    password:SECRET#",
        "password: SECRET",
        "influxdb: SECRET",
        "influxdb: {url: 'http://localhost:8086?p=SECRET'}",
        "influxdb: {database: d, token: SECRET}",
        "influxdb: {token: 'SECRET '}",
    ],
)
def test_a_secret_is_never_echoed(faults, fleet, text):
    assert SECRET not in "".join(faults(fleet + text.replace("SECRET", SECRET)))


def test_settings_do_not_print_their_secrets(load, fleet):
    loaded = load(
        f"{fleet}mqtt: {{username: me, password: {SECRET}}}\ninfluxdb: {{token: {SECRET}}}"
    )
    assert loaded.mqtt.password.get_secret_value() == SECRET
    assert SECRET not in repr(loaded) + loaded.model_dump_json()
