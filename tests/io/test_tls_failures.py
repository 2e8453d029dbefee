"""Each fault of a certificate is named, on every connection, and the address never is."""

import json
from contextlib import closing
from datetime import UTC, datetime

import pytest
from pydantic import SecretStr

from dlr.cli.main import main
from dlr.io.mqtt.link import MqttLink
from dlr.io.open_meteo.client import ModelError, fetch
from dlr.io.webhook import Webhook, probe_webhook
from dlr.settings.connections import Mqtt
from dlr.settings.weather_model import WeatherModel
from dlr.texts import language
from tests.support.certificates import Authority, TlsMosquitto, verify_strictly
from tests.support.grids import grid
from tests.support.mock_http import MockHttp
from tests.support.servers import HOST, free_port
from tests.support.waiting import wait_until

PAST = {"not_after": datetime(2020, 1, 1, tzinfo=UTC)}
FUTURE = {"not_before": datetime(2999, 1, 1, tzinfo=UTC)}
FAULTS = {
    "has expired": lambda authority, _: authority.issue(HOST, **PAST),
    "not valid yet": lambda authority, _: authority.issue(HOST, **FUTURE),
    "for another host": lambda authority, _: authority.issue("other.invalid"),
    "certificate in SSL_CERT_FILE": lambda _, folder: Authority(folder, "stranger").issue(HOST),
    "keyUsage": lambda authority, _: authority.drop_key_usage() or authority.issue(HOST),
}


@pytest.fixture
def authority(tmp_path, monkeypatch):
    authority = Authority(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(authority.file))
    verify_strictly(monkeypatch)
    return authority


@pytest.mark.parametrize("words", FAULTS)
def test_the_webhook_and_the_weather_model_name_the_fault(authority, tmp_path, caplog, words):
    caplog.set_level("DEBUG")
    with MockHttp(certificate_and_key=FAULTS[words](authority, tmp_path)) as server:
        url = SecretStr(f"{server.url}/k3y")
        with closing(Webhook(url, print)) as hook:
            hook.submit([(1, b"{}")])
            hook.start()
            waiting = wait_until(lambda: hook.problems[0])
        with pytest.raises(ModelError) as raised:
            fetch(WeatherModel(url=url), ["55,37"])
        problems = [waiting, raised.value.problem, probe_webhook(url)]
    for problem in problems:
        assert words in problem
        assert "сертификат" in language("ru").translated(problem)
    assert not any(part in f"{problems}{caplog.text}" for part in ("k3y", HOST))


def test_a_plain_port_is_told_from_a_closed_one(authority):
    with MockHttp() as server:
        assert "does not speak TLS" in probe_webhook(SecretStr(server.url.replace("p:", "ps:")))
    closed = SecretStr(f"https://{HOST}:{free_port()}")
    assert probe_webhook(closed) == "cannot be reached (ConnectError)"


def test_a_brokers_authority_that_fails_the_strict_check_is_named(authority, tmp_path):
    authority.drop_key_usage()
    with (
        TlsMosquitto(tmp_path, authority) as broker,
        closing(MqttLink(Mqtt(url=broker.url, ca_file=authority.file))) as link,
    ):
        link.start()
        assert "strict check of Python 3.13" in wait_until(lambda: link.problem)


@pytest.mark.parametrize(
    ("validity", "status", "words"), [({}, 0, "ok      The webhook"), (PAST, 1, "has expired")]
)
def test_the_check_tries_the_webhook_and_posts_nothing(
    authority, tmp_path, capsys, mosquitto, validity, status, words
):
    with MockHttp(certificate_and_key=authority.issue(HOST, **validity)) as server:
        keys = grid(mqtt={"url": mosquitto.url}, alarms={"webhook_url": f"{server.url}/k3y"})
        (file := tmp_path / "dlr.yaml").write_text(json.dumps(keys))
        assert main(["check", "-c", str(file), "--connect", "--duration", "0.01"]) == status
    printed = capsys.readouterr().out
    assert words in printed
    assert "k3y" not in printed
    assert server.requests == []
