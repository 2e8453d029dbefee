import pytest

from tests.support.certificates import Authority


@pytest.mark.parametrize(
    ("server", "beside", "key"),
    [
        ("mqtt", "username: u,", "password"),
        ("influxdb", "database: d, username: u,", "password"),
        ("influxdb", "", "token"),
        ("http", "", "token"),
    ],
)
def test_a_secret_comes_from_its_file(load, faults, fleet, tmp_path, server, beside, key):
    (tmp_path / "s").write_bytes(b"\xef\xbb\xbfhunter2\r\n")
    settings = load(fleet + f"{server}: {{{beside} {key}_file: s}}")
    assert getattr(getattr(settings, server), key).get_secret_value() == "hunter2"
    assert "hunter2" not in repr(settings)

    [both] = faults(fleet + f"{server}: {{{beside} {key}_file: s, {key}: hunter3}}")
    assert both.endswith(f"expected either this or `{key}_file`, not both")
    assert "hunter" not in both


def test_a_variable_names_the_file(load, tmp_path, monkeypatch):
    (tmp_path / "s").write_text("hunter2")
    monkeypatch.setenv("DLR_HTTP__TOKEN_FILE", str(tmp_path / "s"))
    assert load().http.token.get_secret_value() == "hunter2"


@pytest.mark.parametrize(
    "content",
    [None, b"", b"hunter2\nmore", b"\xffhunter2", b" hunter2", b"x" * 70_000],
    ids="{!r:.20}".format,
)
def test_a_file_that_is_no_token_is_refused_unshown(faults, fleet, tmp_path, content):
    if content is not None:
        (tmp_path / "s").write_bytes(content)
    [fault] = faults(fleet + "http: {token_file: s}")
    assert "line 6: http.token_file" in fault
    assert "hunter2" not in fault


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("mqtt: {password_file: s}", "mqtt.password_file", "`username` beside it"),
        ("influxdb: {database: d, token_file: s}", "influxdb.token_file", "not a mixture"),
        ("influxdb: {ca_file: ca.pem}", "influxdb.ca_file", "https://"),
        ("influxdb: {url: 'https://h', ca_file: s}", "influxdb.ca_file", "PEM"),
        ("mqtt: {cert_file: ca-a.pem}", "mqtt.cert_file", "mqtts://"),
        ("mqtt: {TLS, key_file: ca-a.key}", "mqtt.key_file", "`cert_file` beside it"),
        ("mqtt: {TLS, cert_file: ca-a.pem}", "mqtt.cert_file", "private key"),
        ("mqtt: {TLS, cert_file: ca-a.pem, key_file: ca-b.key}", "mqtt.key_file", "private key"),
        ("mqtt: {TLS, cert_file: ca-a.pem, key_file: absent}", "mqtt.key_file", "No such file"),
    ],
)
def test_files_that_cannot_work_are_refused_at_once(faults, fleet, tmp_path, text, key, words):
    (tmp_path / "s").write_text("hunter2")
    authority = Authority(tmp_path)
    authority.issue("a")
    authority.issue("b")
    [fault] = faults(fleet + text.replace("TLS", "url: 'mqtts://h'"))
    assert f"line 6: {key}: " in fault
    assert words in fault
