"""IEC 60870-5-104: the links that bring readings, and the server that offers ratings."""

from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
)

from dlr.settings.base import BLANK_IS_DEFAULT, BLANK_IS_EMPTY, DISTINCT, Label, Model
from dlr.settings.connections import listen_address

MAX_IOA = 2**24 - 1
MAX_LINKS, MAX_ADDRESSES = 500, 8


def _check_ioa(ioa: int) -> int:
    if not 1 <= ioa <= MAX_IOA:
        raise ValueError(f"expected an information object address from 1 to {MAX_IOA}")
    return ioa


def _check_address(address: str) -> str:
    try:
        if host_and_port(listen_address(address))[1]:
            return address
    except ValueError:
        pass
    raise ValueError("expected host:port, such as 127.0.0.1:2404 or [::1]:2404")


def _network(value: Any) -> IPv4Network | IPv6Network:
    try:
        return ip_network(str(value))
    except ValueError:
        raise ValueError(
            "expected an IP address or a whole network, such as 127.0.0.1 or 127.0.0.0/24"
        ) from None


def host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    return host.strip("[]"), int(port)


Ioa = Annotated[int, AfterValidator(_check_ioa)]
Ioas = Annotated[
    tuple[Ioa, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value),
    DISTINCT,
]
CommonAddress = Annotated[int, Field(ge=1, le=65_534)]
"""65535 stands for all stations."""
Address = Annotated[str, AfterValidator(_check_address)]
Network = Annotated[IPv4Network | IPv6Network, PlainValidator(_network)]
Points = Annotated[dict[str, Ioa], BLANK_IS_DEFAULT]
"""A line's addresses on the server, by field or kind of alarm."""


class Timing(Model):
    """The protocol's parameters, by its own names and with its defaults. Both ends must agree."""

    t1_s: float = Field(default=15.0, gt=0, le=255)
    """The wait for the peer to acknowledge a frame. An interrogation that brings nothing for so
    long has failed."""
    t2_s: float = Field(default=10.0, gt=0, le=255)
    """The wait before we acknowledge fewer than `w` frames; under `t1_s`."""
    t3_s: float = Field(default=20.0, gt=0, le=3600)
    """The time between test frames. A silent link is noticed after up to `t3_s` + `t1_s`."""
    k: int = Field(default=12, ge=1, le=1000)
    """Frames that we send before we wait for their acknowledgement."""
    w: int = Field(default=8, ge=1, le=1000)
    """Frames that we receive before we acknowledge them."""

    @field_validator("t2_s")
    @classmethod
    def _below_t1(cls, t2_s: float, info: ValidationInfo) -> float:
        if t2_s >= info.data.get("t1_s", float("inf")):
            raise ValueError(f"expected less than t1_s, {info.data['t1_s']:g}")
        return t2_s


class Link(Timing):
    id: Label
    """What sources call it."""
    addresses: Annotated[
        tuple[Address, ...], Field(min_length=1, max_length=MAX_ADDRESSES), DISTINCT
    ] = Field(description=f'a list of 1 to {MAX_ADDRESSES} addresses, such as ["127.0.0.1:2404"]')
    """Redundant paths to one outstation. One is used at a time; the next follows when it breaks or
    answers no interrogation."""
    common_address: CommonAddress = 1
    """Of the station."""
    interrogate_s: float = Field(default=60.0, ge=1, le=86_400)
    """The time between general interrogations. One also follows each connection, end of
    initialisation, unreadable frame and reload."""
    t0_s: float = Field(default=10.0, gt=0, le=255)
    """The wait to connect and start the transfer."""


class Server(Timing):
    listen: Address = "127.0.0.1:2404"
    """Where masters connect; in a container, `0.0.0.0:2404`."""
    common_address: CommonAddress = 1
    """Our own. An interrogation of 65535 is answered too."""
    allow: Annotated[tuple[Network, ...], Field(min_length=1)] = (
        ip_network("127.0.0.1"),
        ip_network("::1"),
    )
    """Who may connect. Any other connection is closed unanswered."""
    heartbeat_ioa: Ioa | None = None
    """The address of a number that counts ticks."""


class Iec104(Model):
    links: Annotated[tuple[Link, ...], BLANK_IS_EMPTY, Field(max_length=MAX_LINKS)] = ()
    """The outstations that are read, as their master."""
    server: Server | None = None
    """Offers each line's `points`, as an outstation."""
