"""A private certificate authority, and real servers that speak TLS with its certificates."""

import getpass
import socket
import ssl
import subprocess

import httpx
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from tests.support import debian
from tests.support.runners import Process
from tests.support.servers import HOST, TIMEOUT_S, Server, free_port, require_program

USERNAME, PASSWORD = "dlr", "correct horse"


class Authority:
    def __init__(self, folder, name="ca"):
        self._ca, self._folder, self._name = trustme.CA(), folder, name
        self.file = folder / f"{name}.pem"
        self._ca.cert_pem.write_to_path(self.file)

    def drop_key_usage(self):
        """Makes it what `openssl req -x509` makes by default, which Python 3.13 rejects."""
        old = x509.load_pem_x509_certificate(self.file.read_bytes())
        key = serialization.load_pem_private_key(self._ca.private_key_pem.bytes(), None)
        new = x509.CertificateBuilder(
            *(old.issuer, old.subject, old.public_key(), old.serial_number),
            *(old.not_valid_before_utc, old.not_valid_after_utc),
            [each for each in old.extensions if not isinstance(each.value, x509.KeyUsage)],
        ).sign(key, hashes.SHA256())
        self.file.write_bytes(new.public_bytes(serialization.Encoding.PEM))

    def issue(self, identity, **validity):
        """The files of a certificate and of its key."""
        leaf = self._ca.issue_cert(identity, **validity)
        cert, key = (self._folder / f"{self._name}-{identity}.{end}" for end in ("pem", "key"))
        leaf.cert_chain_pems[0].write_to_path(cert)
        leaf.private_key_pem.write_to_path(key)
        return cert, key


def verify_strictly(monkeypatch):
    """As Python does from 3.13."""
    create = ssl.create_default_context

    def create_strict(*arguments, **options):
        context = create(*arguments, **options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", create_strict)


class TlsServer(Server):
    def _answers(self):
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0


class TlsMosquitto(TlsServer):
    """Wants a client certificate from `authority`, and a password as well."""

    def __init__(self, folder, authority, name=HOST):
        require_program("mosquitto")
        self.port = free_port()
        self.url = f"mqtts://{HOST}:{self.port}"
        cert, key = authority.issue(name)
        passwords = folder / "passwords"
        command = [require_program("mosquitto_passwd"), "-b", "-c", passwords, USERNAME, PASSWORD]
        subprocess.run(command, env=debian.library_environment(), check=True)
        (folder / "tls.conf").write_text(
            f"listener {self.port} {HOST}\nuser {getpass.getuser()}\n"
            f"cafile {authority.file}\ncertfile {cert}\nkeyfile {key}\n"
            f"require_certificate true\npassword_file {passwords}\n"
        )
        self._runner = Process("mosquitto", ["-c", "tls.conf"], folder)


class TlsInfluxDb(TlsServer):
    def __init__(self, folder, authority, name=HOST):
        require_program("influxd")
        self.port = free_port()
        self.url = f"https://{HOST}:{self.port}"
        self._trust = ssl.create_default_context(cafile=authority.file)
        cert, key = authority.issue(name)
        environment = {
            "REPORTING_DISABLED": "true",
            "REPORTING_ENABLED": "false",
            "MONITOR_STORE_ENABLED": "false",
            "META_DIR": "meta",
            "DATA_DIR": "data",
            "DATA_WAL_DIR": "wal",
            "BIND_ADDRESS": f"{HOST}:{free_port()}",
            "HTTP_BIND_ADDRESS": f"{HOST}:{self.port}",
            "HTTP_HTTPS_ENABLED": "true",
            "HTTP_HTTPS_CERTIFICATE": str(cert),
            "HTTP_HTTPS_PRIVATE_KEY": str(key),
        }
        prefixed = {f"INFLUXDB_{key}": value for key, value in environment.items()}
        self._runner = Process("influxd", ["-config", "/dev/null"], folder, prefixed)

    def query(self, influxql):
        with httpx.Client(verify=self._trust, timeout=TIMEOUT_S, trust_env=False) as client:
            response = client.post(f"{self.url}/query", data={"q": influxql, "db": "dlr"})
        return response.raise_for_status().json()["results"][0]
