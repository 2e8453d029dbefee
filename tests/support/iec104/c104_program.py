"""A c104 outstation or master, steered by JSON lines. c104 is GPL: run this, never import it.

c104_program.py outstation PORT    reads {"ioa", "type", "value", "quality"}; echoes when set
c104_program.py master PORT        reads {"command": ioa}; prints each value and refusal
"""

import json
import sys
import time

import c104

INFO = {
    "M_ME_NA_1": lambda value, quality: c104.NormalizedInfo(c104.NormalizedFloat(value), quality),
    "M_ME_NB_1": lambda value, quality: c104.ScaledInfo(c104.Int16(value), quality),
    "M_ME_NC_1": lambda value, quality: c104.ShortInfo(float(value), quality),
    "M_ME_TF_1": lambda value, quality: c104.ShortInfo(float(value), quality),
}


def say(**fields):
    sys.stdout.write(json.dumps(fields) + "\n")
    sys.stdout.flush()


def serve(port):
    server = c104.Server(ip="127.0.0.1", port=port)
    station = server.add_station(common_address=1)
    for order in map(json.loads, sys.stdin):
        if order.get("start"):
            server.start()
        else:
            kind, ioa = order["type"], order["ioa"]
            point = station.get_point(io_address=ioa)
            point = point or station.add_point(io_address=ioa, type=getattr(c104.Type, kind))
            point.info = INFO[kind](order["value"], c104.Quality(order["quality"]))
            if server.is_running:
                point.transmit(cause=c104.Cot.SPONTANEOUS)
        say(done=True)
    server.stop()


# c104 insists on these names and annotations.
def print_value(
    point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
) -> c104.ResponseState:
    info = message.info
    say(
        ioa=point.io_address,
        type=message.type.name,
        cause=message.cot.name,
        value=info.value,
        quality=getattr(info.quality, "value", 0),
        time=info.recorded_at and info.recorded_at.timestamp(),
    )
    # It keeps to the first type that it has seen at an address, and ours has two.
    point.station.remove_point(point.io_address)
    return c104.ResponseState.SUCCESS


def adopt_point(
    client: c104.Client, station: c104.Station, io_address: int, point_type: c104.Type
) -> None:
    station.add_point(io_address=io_address, type=point_type).on_receive(print_value)


def print_refusal(connection: c104.Connection, data: bytes) -> None:
    if (frame := c104.explain_bytes_dict(apdu=data)).get("negative"):
        say(refused=frame["type"].name)


def poll(port):
    client = c104.Client(command_timeout_ms=500)
    client.on_new_point(adopt_point)
    # Started by hand, since its own STARTDT can be lost in a race with the connection.
    connection = client.add_connection(ip="127.0.0.1", port=port, init=c104.Init.MUTED)
    connection.on_receive_raw(print_refusal)
    station = connection.add_station(common_address=1)
    client.start()
    while not connection.is_connected:
        time.sleep(0.02)
    connection.unmute()
    while connection.is_muted:
        time.sleep(0.02)
    connection.interrogation(common_address=1, wait_for_response=False)
    for order in map(json.loads, sys.stdin):
        switch = station.add_point(io_address=order["command"], type=c104.Type.C_SC_NA_1)
        switch.value = True
        switch.transmit(cause=c104.Cot.ACTIVATION)
    client.stop()


if __name__ == "__main__":
    {"outstation": serve, "master": poll}[sys.argv[1]](int(sys.argv[2]))
