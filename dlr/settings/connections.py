"""The broker, the database and the service's own HTTP address."""

import re
from ipaddress import IPv6Address
from typing import Annotated
from urllib.parse import SplitResult, urlsplit

from pydantic import AfterValidator, Field, SecretStr, ValidationInfo, field_validator

from dlr.settings.base import Label, Model, RelativePath

MQTT_PORTS = {"mqtt": 1883, "mqtts": 8883}
BUCKET_DEFAULTS = {"org": "grid", "bucket": "dlr"}
HIGHEST_PORT = 65_535


def _is_host(host: str) -> bool:
    try:
        if ":" in host:
            IPv6Address(host)
            return True
        return bool(re.fullmatch(rb"[\w.-]+", host.encode("idna")))
    except ValueError:
        return False


def _server_url(url: str, schemes: tuple[str, ...]) -> SplitResult:
    if "@" in url:
        raise ValueError("expected no credentials in the address; they have keys of their own")
    try:
        parts = urlsplit(url)
        usable = parts.scheme in schemes and _is_host(parts.hostname or "") and parts.port != 0
    except ValueError:
        usable = False
    if not usable or re.search(r"[\s?#]", url) or not url.isprintable():
        forms = " or ".join(f"{scheme}://host:port" for scheme in schemes)
        raise ValueError(f"expected {forms}")
    return parts


def _broker_url(url: str) -> str:
    if _server_url(url, tuple(MQTT_PORTS)).path not in ("", "/"):
        raise ValueError("expected nothing after the port; topics begin with `prefix`")
    return url


def _database_url(url: str) -> str:
    _server_url(url, ("http", "https"))
    return url


def _topic_prefix(prefix: str) -> str:
    if set(prefix) & set("+#") or prefix.startswith("$") or "" in prefix.split("/"):
        raise ValueError(
            "expected the start of a topic, such as dlr or grid/dlr, "
            "without '+', '#', a leading '$' or an empty level"
        )
    return prefix


def _listen_address(address: str) -> str:
    match = re.fullmatch(r"(?:\[(.*:.*)\]|([^:]+)):([0-9]{1,5})", address)
    if not match or not _is_host(match[1] or match[2]) or int(match[3]) > HIGHEST_PORT:
        raise ValueError("expected host:port, such as 127.0.0.1:8080, 0.0.0.0:8080 or [::1]:8080")
    return address


def _header_secret(secret: SecretStr) -> SecretStr:
    if not re.fullmatch(r"[!-~]([ -~]*[!-~])?", secret.get_secret_value()):
        raise ValueError("expected ASCII text on one line, with no space at either end")
    return secret


def _beside_a_username(password: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
    if password is not None and _left_out("username", info):
        raise ValueError("expected `username` beside it")
    return password


def _left_out(key: str, info: ValidationInfo) -> bool:
    """A key with a fault of its own is not in `info.data`, and so is not taken for left out."""
    return key in info.data and info.data[key] is None


Token = Annotated[SecretStr, AfterValidator(_header_secret)]
Password = Annotated[SecretStr | None, AfterValidator(_beside_a_username)]


class Mqtt(Model):
    url: Annotated[str, AfterValidator(_broker_url)] = "mqtt://localhost:1883"
    client_id: Label = "dlr"
    prefix: Annotated[Label, AfterValidator(_topic_prefix)] = "dlr"
    username: str | None = None
    password: Password = None
    ca_file: RelativePath | None = None

    @field_validator("ca_file")
    @classmethod
    def _only_with_tls(cls, ca_file: object, info: ValidationInfo) -> object:
        if ca_file and urlsplit(info.data.get("url", "")).scheme == "mqtt":
            raise ValueError("expected an mqtts:// `url` beside it; mqtt:// is not encrypted")
        return ca_file

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def port(self) -> int:
        parts = urlsplit(self.url)
        return parts.port or MQTT_PORTS[parts.scheme]

    @property
    def uses_tls(self) -> bool:
        return urlsplit(self.url).scheme == "mqtts"


class InfluxDb(Model):
    """`database` selects the API of 1.x; `bucket` that of 2.x, which 3 serves too.

    Exactly one of the two is set.
    """

    url: Annotated[str, AfterValidator(_database_url)] = "http://localhost:8086"
    database: Label | None = None
    username: str | None = None
    password: Password = None
    org: Label | None = Field(default=None, validate_default=True)
    bucket: Label | None = Field(default=None, validate_default=True)
    token: Token | None = None

    @field_validator("username")
    @classmethod
    def _only_with_a_database(cls, username: str | None, info: ValidationInfo) -> str | None:
        if username is not None and _left_out("database", info):
            raise ValueError("expected `database` beside it (1.x); 2.x and 3 take a `token`")
        return username

    @field_validator("org", "bucket", "token")
    @classmethod
    def _only_without_a_database(cls, value: object, info: ValidationInfo) -> object:
        if info.data.get("database") is None:
            return BUCKET_DEFAULTS.get(info.field_name or "") if value is None else value
        if value is not None:
            raise ValueError(
                "expected either `database`, `username` and `password` (1.x) "
                "or `bucket`, `org` and `token` (2.x and 3), not a mixture"
            )
        return None


class Http(Model):
    listen: Annotated[str, AfterValidator(_listen_address)] = "127.0.0.1:8080"
    token: Token | None = None

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])
