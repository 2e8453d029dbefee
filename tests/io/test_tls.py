"""Both connections over TLS, against real servers with real certificates."""

from contextlib import closing

import pytest

from dlr.io.influxdb.writer import InfluxWriter, Verdict
from dlr.io.mqtt.link import MqttLink
from dlr.settings.connections import InfluxDb, Mqtt
from tests.support.certificates import PASSWORD, USERNAME, Authority, TlsInfluxDb, TlsMosquitto
from tests.support.waiting import wait_until


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def login(authority, tmp_path):
    cert, key = authority.issue("client")
    (tmp_path / "password").write_text(f"{PASSWORD}\n")
    files = {"ca_file": authority.file, "cert_file": cert, "key_file": key}
    return files | {"username": USERNAME, "password_file": tmp_path / "password"}


def problem_of(**settings):
    with closing(MqttLink(Mqtt(**settings))) as link:
        link.start()
        wait_until(lambda: link.problem or link.connected)
        assert not link.connected
        return link.problem


def test_a_message_travels_with_a_client_certificate_and_a_password(tmp_path, authority, login):
    heard = []
    with TlsMosquitto(tmp_path, authority) as broker:
        settings = Mqtt(url=broker.url, **login)
        link = MqttLink(settings, topic_filters=["t"], receive=lambda *got: heard.append(got[1]))
        with closing(link):
            link.start()
            wait_until(lambda: link.publish("t", b"412"))
            assert wait_until(lambda: heard) == [b"412"]


def test_each_wrong_credential_is_named(tmp_path, authority, login, caplog):
    stranger = Authority(tmp_path, "stranger")
    cert, key = stranger.issue("client")
    with TlsMosquitto(tmp_path, authority) as broker:
        for change, words in [
            ({"ca_file": stranger.file}, "unknown authority"),
            ({"ca_file": None}, "certificate in mqtt.ca_file"),
            ({"cert_file": None, "key_file": None}, "certificate"),
            ({"cert_file": cert, "key_file": key}, "certificate"),
            ({"password_file": None, "password": "hunter2"}, "Not authorized"),
        ]:
            assert words in problem_of(url=broker.url, **login | change)
        assert "expect TLS" in problem_of(url=broker.url.replace("mqtts", "mqtt"))
    assert "hunter2" not in caplog.text
    assert PASSWORD not in caplog.text


def test_a_broker_without_tls_is_named_as_such(mosquitto):
    assert "speak TLS on this port" in problem_of(url=mosquitto.url.replace("mqtt:", "mqtts:"))


def test_a_broker_with_another_hosts_certificate_is_refused(tmp_path, authority, login):
    with TlsMosquitto(tmp_path, authority, name="other.invalid") as broker:
        assert "mismatch" in problem_of(url=broker.url, **login)


def write(database, ca_file):
    with closing(
        InfluxWriter(InfluxDb(url=database.url, database="dlr", ca_file=ca_file))
    ) as writer:
        return writer.write(b"m x=1.5 1750453200\n")


def test_points_go_only_to_a_database_that_is_trusted(tmp_path, authority):
    with TlsInfluxDb(tmp_path, authority) as database:
        database.query("CREATE DATABASE dlr")
        for ca_file in (None, Authority(tmp_path, "stranger").file):
            answer = write(database, ca_file)
            assert answer.verdict is Verdict.FAILED
            assert "unknown authority" in answer.problem
        assert "series" not in database.query("SELECT x FROM m")
        assert write(database, authority.file).verdict is Verdict.WRITTEN
        assert database.query("SELECT x FROM m")["series"][0]["values"][0][1] == 1.5


def test_a_database_with_another_hosts_certificate_is_refused(tmp_path, authority):
    with TlsInfluxDb(tmp_path, authority, name="other.invalid") as database:
        answer = write(database, authority.file)
    assert answer.verdict is Verdict.FAILED
    assert "mismatch" in answer.problem
