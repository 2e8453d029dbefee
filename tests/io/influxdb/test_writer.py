import subprocess
import time
from base64 import b64encode
from email.utils import formatdate

import pytest

from dlr.io.influxdb.writer import InfluxWriter, Verdict
from dlr.settings.connections import InfluxDb
from tests.support.mock_http import HANG_UP, NEVER_ANSWER, WAL_FAILURE, MockHttp, Reply, error_of_3

POINT = b"line,line=a current_a=1 1700000000\n"


def writer(server, **changes):
    return InfluxWriter(InfluxDb(**server.settings | changes))


@pytest.mark.parametrize("version", [2, 3])
def test_a_bucket_is_probed_without_a_point_and_written_in_seconds(mock, version):
    mock.version = version
    assert writer(mock).probe() is None
    assert writer(mock).write(POINT).verdict is Verdict.WRITTEN
    assert mock.stored == [POINT]
    assert mock.requests[-1].query == {"org": "grid", "bucket": "dlr", "precision": "s"}


def test_a_database_is_written_with_basic_authentication_under_the_path_of_the_url():
    with MockHttp() as server:
        url = f"{server.url}/influx/"
        InfluxWriter(InfluxDb(url=url, database="a&b", username="u", password="пароль")).write(
            POINT
        )
    (request,) = server.requests
    assert (request.path, request.query) == ("/influx/write", {"db": "a&b", "precision": "s"})
    assert request.headers["Authorization"] == "Basic " + b64encode("u:пароль".encode()).decode()


def test_the_probe_names_the_key_at_fault(mock):
    assert "check influxdb.token" in writer(mock, token="wrong").probe()
    assert 'bucket "other" not found' in writer(mock, bucket="other").probe()


def test_the_probe_tells_the_states_of_a_real_server_apart(influxdb):
    assert writer(influxdb).probe() is None
    assert influxdb.query("SHOW MEASUREMENTS") == []
    odd = writer(influxdb, database='сеть "1"')
    influxdb.query(odd.probe().partition("create it with: ")[2])
    assert odd.probe() is None
    assert InfluxWriter(InfluxDb(url=influxdb.url, bucket="dlr")).probe().endswith("instead")
    assert "fails at TLS" in writer(influxdb, url=influxdb.url.replace("http", "https")).probe()
    influxdb.stop()
    assert "cannot be reached (Connection refused)" in writer(influxdb).probe()


@pytest.mark.parametrize(
    ("reply", "verdict"),
    [
        (Reply(200, b"<html>Sign in \xff</html>"), Verdict.FAILED),
        (Reply(302, headers={"Location": "/api/v2/write?bucket=dlr"}), Verdict.FAILED),
        (Reply(307, headers={"Location": "/api/v2/write?bucket=dlr"}), Verdict.FAILED),
        (Reply(403), Verdict.FAILED),
        (Reply(500, {"error": "timeout"}), Verdict.FAILED),
        (Reply(502, b"\xff\xfe"), Verdict.FAILED),
        (Reply(413), Verdict.TOO_LARGE),
        (HANG_UP, Verdict.CUT_OFF),
    ],
)
def test_only_204_counts_as_written(mock, reply, verdict):
    mock.script = [reply]
    assert writer(mock).write(POINT).verdict is verdict
    assert len(mock.requests) == 1


def partial_write(status, reason):
    return Reply(status, {"error": f"partial write: {reason} dropped=1"})


@pytest.mark.parametrize(
    "reply",
    [
        partial_write(400, "max-values-per-tag limit exceeded (100000/100000)"),
        partial_write(422, "dropped 1 points outside retention policy of duration 1h0m0s"),
        partial_write(500, "points beyond retention policy"),
        Reply(400, {"error": "parsing failed for write_lp endpoint", "data": {"line_number": 1}}),
        Reply(400, {"error": "line protocol parsing error", "data": {"line_number": 1}}),
        error_of_3("parsing for line protocol failed"),
    ],
)
def test_each_version_is_understood_when_it_blames_lines(mock, reply):
    mock.script = [reply]
    assert writer(mock).write(POINT).verdict is Verdict.REFUSED


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (WAL_FAILURE, "wal is shutdown"),
        (error_of_3("catalog update error: object store error"), "object store"),
        (partial_write(400, "write _series/06/0002: no space left on device"), "no space"),
        (partial_write(500, "write _series/06/0002: no space left on device"), "no space"),
        (Reply(422, {"error": "Adding a new database would exceed limit of 5"}), "limit of 5"),
        (Reply(400, b"<h1>400 Bad Request</h1> nginx"), "nginx"),
        (Reply(400), "HTTP 400"),
    ],
)
def test_other_words_blame_no_line_and_are_passed_on(mock, reply, words):
    mock.script = [reply]
    result = writer(mock).write(POINT)
    assert result.verdict in (Verdict.REJECTED, Verdict.FAILED)
    assert result.blame is None
    assert words in result.problem


def test_a_silent_server_times_out(mock):
    mock.script = [NEVER_ANSWER]
    impatient = InfluxWriter(InfluxDb(**mock.settings), timeout_s=0.1)
    assert impatient.write(POINT).verdict is Verdict.TIMED_OUT


def test_retry_after_is_read_as_seconds_or_a_date(mock):
    headers = ["7", formatdate(time.time() + 3600, usegmt=True), "soon", "-1"]
    mock.script = [Reply(429, headers={"Retry-After": header}) for header in headers]
    waits_s = [writer(mock).write(POINT).retry_after_s for _ in headers]
    assert waits_s == [7, pytest.approx(3570, abs=30), 0, 0]


def test_an_answer_is_quoted_without_secrets_or_control_characters(mock):
    mock.script = [Reply(401, f"bad\n\x1b[2J Token {mock.token} ".encode() + b"x" * 9999)]
    problem = writer(mock).probe()
    assert "Token ***" in problem
    assert problem.isprintable()
    assert len(problem) < 500


def test_a_certificate_is_verified(tmp_path, monkeypatch):
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    with MockHttp(certificate_and_key=(tmp_path / "cert.pem", tmp_path / "key.pem")) as server:
        assert "influxdb.ca_file" in InfluxWriter(InfluxDb(url=server.url)).probe()
        assert server.requests == []
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
        assert InfluxWriter(InfluxDb(url=server.url)).probe() is None
