"""Settings of the broker, the database and the HTTP server, with their secrets and certificates."""

import re
import ssl
from ipaddress import IPv6Address
from pathlib import Path
from typing import Annotated
from urllib.parse import SplitResult, urlsplit

from pydantic import AfterValidator, Field, SecretStr, ValidationInfo, field_validator

from dlr.base.errors import Fault, InputError
from dlr.settings.base import BLANK_IS_EMPTY, Label, Model, RelativePath

MAX_SECRET_BYTES = 65_535
"""A file that holds a password or a token."""
MQTT_PORTS = {"mqtt": 1883, "mqtts": 8883}
BUCKET_DEFAULTS = {"org": "grid", "bucket": "dlr"}
MAX_PORT = 65_535
MAX_USERS = 1000


def _read_secret(file: Path) -> SecretStr:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_SECRET_BYTES + 1)
        text = content.decode("utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise ValueError(f"expected a file that can be read: {error.strerror}") from None
    except UnicodeDecodeError:
        text = ""
    if not text or not text.isprintable() or len(content) > MAX_SECRET_BYTES:
        raise ValueError("expected a file with the secret alone, on one line, in UTF-8")
    return SecretStr(text)


def _check_header_safe(secret: SecretStr) -> SecretStr:
    if not re.fullmatch(r"[!-~]([ -~]*[!-~])?", secret.get_secret_value()):
        raise ValueError("expected ASCII text on one line, with no space at either end")
    return secret


def _password_file(file: Path) -> Path:
    _read_secret(file)
    return file


def _token_file(file: Path) -> Path:
    _check_header_safe(_read_secret(file))
    return file


def _secret_or_file(secret: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
    file_key = f"{info.field_name}_file"
    if (file := info.data.get(file_key)) is None:
        return secret
    if secret is not None:
        raise ValueError(f"expected either this or `{file_key}`, not both")
    return _read_secret(file)


Token = Annotated[SecretStr, AfterValidator(_check_header_safe)]
PasswordFile = Annotated[RelativePath, AfterValidator(_password_file)]
TokenFile = Annotated[RelativePath, AfterValidator(_token_file)]
# A model declares `x_file` before `x`, which is filled from it.
PasswordOrFile = Annotated[
    SecretStr | None, AfterValidator(_secret_or_file), Field(validate_default=True)
]
TokenOrFile = Annotated[Token | None, AfterValidator(_secret_or_file), Field(validate_default=True)]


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


def listen_address(address: str) -> str:
    match = re.fullmatch(r"(?:\[(.*:.*)\]|([^:]+)):([0-9]{1,5})", address)
    if not match or not _is_host(match[1] or match[2]) or int(match[3]) > MAX_PORT:
        raise ValueError("expected host:port, such as 127.0.0.1:8080, 0.0.0.0:8080 or [::1]:8080")
    return address


def _require_username(password: object, info: ValidationInfo) -> object:
    if password is not None and _is_omitted("username", info):
        raise ValueError("expected `username` beside it")
    return password


def _is_omitted(key: str, info: ValidationInfo) -> bool:
    """Whether a key was left out. An invalid one, absent from `info.data`, does not count."""
    return key in info.data and info.data[key] is None


def _only_with_tls(plain: str) -> AfterValidator:
    def validate(file: object, info: ValidationInfo) -> object:
        if file and urlsplit(info.data.get("url", "")).scheme == plain:
            raise ValueError(
                f"expected an {plain}s:// `url` beside it; {plain}:// is not encrypted"
            )
        return file

    return AfterValidator(validate)


REQUIRES_USERNAME = AfterValidator(_require_username)


class Mqtt(Model):
    enabled: bool = True
    """False means no broker at all; readings then come over `iec104`."""
    url: Annotated[str, AfterValidator(_broker_url)] = "mqtt://localhost:1883"
    """The broker, with no credentials in it. `mqtts://` is TLS, whose default port is 8883."""
    client_id: Label = "dlr"
    """Must differ between services on one broker, or they evict each other."""
    prefix: Annotated[Label, AfterValidator(_topic_prefix)] = "dlr"
    """The start of every topic. It may have levels, as in `grid/dlr`."""
    username: str | None = None
    """The login."""
    password_file: Annotated[PasswordFile | None, REQUIRES_USERNAME] = None
    """A file that holds `password`, in its place."""
    password: Annotated[PasswordOrFile, REQUIRES_USERNAME] = None
    """Needs a `username`."""
    ca_file: Annotated[RelativePath | None, _only_with_tls("mqtt")] = None
    """With `mqtts://`: the authority to trust, in PEM format; by default the system's."""
    cert_file: Annotated[RelativePath | None, _only_with_tls("mqtt")] = None
    """With `mqtts://`: a client certificate, in PEM format."""
    key_file: RelativePath | None = None
    """Its private key, with no passphrase, unless `cert_file` holds that too."""

    @field_validator("key_file")
    @classmethod
    def _only_with_a_certificate(cls, key_file: object, info: ValidationInfo) -> object:
        if key_file and _is_omitted("cert_file", info):
            raise ValueError("expected `cert_file` beside it")
        return key_file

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
    """The database: `database` selects the 1.x API, and `bucket` that of 2.x and 3.

    Exactly one of the two is set.
    """

    url: Annotated[str, AfterValidator(_database_url)] = "http://localhost:8086"
    """The server, with no credentials in it."""
    database: Label | None = None
    """Selects the API of 1.x. The keys of 1.x cannot be mixed with those of 2.x and 3."""
    username: str | None = None
    """For 1.x."""
    password_file: Annotated[PasswordFile | None, REQUIRES_USERNAME] = None
    """A file that holds `password`, in its place."""
    password: Annotated[PasswordOrFile, REQUIRES_USERNAME] = None
    """For 1.x; needs a `username`."""
    org: Label | None = Field(default=None, validate_default=True)
    """For 2.x; by default `grid`."""
    bucket: Label | None = Field(default=None, validate_default=True)
    """For 2.x, and for 3, where it names the database; by default `dlr`."""
    token_file: TokenFile | None = None
    """A file that holds `token`, in its place."""
    token: TokenOrFile = None
    """For 2.x and 3."""
    ca_file: Annotated[RelativePath | None, _only_with_tls("http")] = None
    """With `https://`: the authority to trust, in PEM format; by default the system's."""

    @field_validator("username")
    @classmethod
    def _only_with_a_database(cls, username: str | None, info: ValidationInfo) -> str | None:
        if username is not None and _is_omitted("database", info):
            raise ValueError("expected `database` beside it (1.x); 2.x and 3 take a `token`")
        return username

    @field_validator("org", "bucket", "token_file", "token")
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


class User(Model):
    """A desk or a person, under whose name the journal records what the token does."""

    name: Label
    """What the journal records for this token. No two users share a name or a token."""
    token_file: TokenFile | None = None
    """A file that holds `token`, in its place."""
    token: TokenOrFile = None
    """The user's own; it or `token_file` is needed."""

    @field_validator("token")
    @classmethod
    def _required(cls, token: object, info: ValidationInfo) -> object:
        if token is None and _is_omitted("token_file", info):
            raise ValueError("expected this or `token_file`")
        return token


class Http(Model):
    listen: Annotated[str, AfterValidator(listen_address)] = "127.0.0.1:8080"
    """The service's own address; IPv6 as `"[::1]:8080"`. Reading needs no token, and nothing is
    encrypted."""
    token_file: TokenFile | None = None
    """A file that holds `token`, in its place."""
    token: TokenOrFile = None
    """A shared token to acknowledge and shelve alarms. With neither it nor `users`, both are
    refused."""
    users: Annotated[tuple[User, ...], BLANK_IS_EMPTY, Field(max_length=MAX_USERS)] = ()
    """Desks or people, each with a token of its own."""

    @field_validator("users")
    @classmethod
    def _told_apart(cls, users: tuple[User, ...], info: ValidationInfo) -> tuple[User, ...]:
        if len({user.name for user in users}) < len(users):
            raise ValueError("expected each name once")
        if len({info.data.get("token"), *(user.token for user in users)}) <= len(users):
            raise ValueError("expected a token of its own for each user, unlike `http.token` too")
        return users

    @property
    def has_tokens(self) -> bool:
        return bool(self.token or self.users)

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])


def tls_context(
    ca_file: Path | None, cert_file: Path | None = None, key_file: Path | None = None
) -> ssl.SSLContext:
    """A TLS context that verifies its server. Raises `InputError` with the key at fault."""
    faults = []
    for key, file in {"ca_file": ca_file, "cert_file": cert_file, "key_file": key_file}.items():
        try:
            if file:
                file.open("rb").close()
            if file and key != "key_file":
                ssl.create_default_context(cafile=file)
        except ssl.SSLError:
            faults.append(Fault(key, "expected certificates in PEM format"))
        except OSError as error:
            faults.append(Fault(key, f"expected a file that can be read: {error.strerror}"))
    if faults:
        raise InputError(*faults)
    context = ssl.create_default_context(cafile=ca_file)
    try:
        if cert_file:
            # Given no password, OpenSSL would ask for one on the terminal, and wait.
            context.load_cert_chain(cert_file, key_file, password="")
    except OSError:
        expected = "the certificate's private key in PEM format, with no passphrase"
        if key_file:
            raise InputError(Fault("key_file", f"expected {expected}")) from None
        raise InputError(
            Fault("cert_file", f"expected in it or in `key_file` {expected}")
        ) from None
    return context
