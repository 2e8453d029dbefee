"""The broker, the database and the service's own HTTP address."""

from pathlib import Path
from urllib.parse import urlsplit

from pydantic import SecretStr

from dlr.settings.base import Model


class Mqtt(Model):
    url: str = "mqtt://localhost:1883"
    client_id: str = "dlr"
    prefix: str = "dlr"
    username: str | None = None
    password: SecretStr | None = None
    ca_file: Path | None = None

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def port(self) -> int:
        return urlsplit(self.url).port or (8883 if self.uses_tls else 1883)

    @property
    def uses_tls(self) -> bool:
        return urlsplit(self.url).scheme == "mqtts"


class InfluxDb(Model):
    """`database` selects the API of 1.x; `bucket` that of 2.x, which 3 serves too."""

    url: str = "http://localhost:8086"
    org: str | None = None
    bucket: str | None = None
    token: SecretStr | None = None
    database: str | None = None
    username: str | None = None
    password: SecretStr | None = None


class Http(Model):
    listen: str = "127.0.0.1:8080"

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])
