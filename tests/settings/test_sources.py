import pytest

WIND = "fields: {wind_speed_ms: w}"


@pytest.mark.parametrize(
    ("source", "key", "words"),
    [
        (f"topic: a/b+, {WIND}", "topic", "whole level"),
        (f"topic: 'a/#/b', {WIND}", "topic", "whole last"),
        (f"topic: '#', {WIND}", "topic", "dlr's own"),
        (f"topic: dlr/+/L1, {WIND}", "topic", "'dlr/rating/L1'"),
        (f"topic: $share/g/t, {WIND}", "topic", "shared subscription"),
        (f"topic: t, timezone: Europe/Berln, {WIND}", "timezone", "'Europe/Berlin'"),
        (f"topic: t, timezone: ../x, {WIND}", "timezone", "a time zone"),
        (f"topic: t, where: 'a = 1', {WIND}", "where", "JMESPath"),
        (f"topic: t, records: '', {WIND}", "records", "JMESPath"),
        (f"topic: t, sentinels: [x], {WIND}", "sentinels[#1]", "a number"),
        ("topic: t", "fields", "missing"),
        ("topic: t, fields: {time: t}", "fields", "a path for air_temperature_c"),
        ("topic: t, fields: {current_a: i}", "fields.current_a", "unknown key"),
        ("topic: t, fields: {wind_sped_ms: w}", "fields.wind_sped_ms", "'wind_speed_ms'"),
        ("topic: t, fields: {wind_speed_ms: 'em:0'}", "fields.wind_speed_ms", "double quotes"),
        ("topic: t, fields: {wind_speed_ms: 'maxx(w)'}", "fields.wind_speed_ms", "'max'"),
        ("topic: t, fields: {wind_speed_ms: 'max(a, b)'}", "fields.wind_speed_ms", "1 argument"),
        ("topic: t, fields: {wind_speed_ms: [a, b]}", "fields.wind_speed_ms", "in quotes"),
        ("topic: t, fields: {wind_speed_ms: {path: w, unit: K}}", "fields.wind_speed_ms", "km/h"),
        ("topic: t, fields: {time: {path: t, scale: 0}}", "fields.time.scale", "other than 0"),
    ],
)
def test_a_source_that_cannot_work_is_refused(faults, fleet, source, key, words):
    [fault] = faults(fleet.replace("{id: north}", f"{{id: north, sources: [{{{source}}}]}}"))
    assert fault.startswith(f"dlr.yaml, line 1: stations[north].sources[#1].{key}: ")
    assert words in fault


@pytest.mark.parametrize("ends", ["[5, 1]", "[-1, 60]", "[0]", "60", "[0, x]"])
def test_a_range_of_plausibility_must_be_one(faults, fleet, ends):
    [fault] = faults(fleet + f"telemetry: {{plausible: {{wind_speed_ms: {ends}}}}}")
    assert "telemetry.plausible.wind_speed_ms" in fault
    assert "[lowest, highest]" in fault
