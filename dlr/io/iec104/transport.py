"""All that we use of hat-drivers, and the thread that its connections run on."""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Coroutine
from functools import cache
from typing import Any, Protocol, TypeVar, cast

from dlr.base.errors import Fault, InputError
from dlr.settings import Settings
from dlr.settings.iec104 import Server, Timing, host_and_port

ResultT = TypeVar("ResultT")

# With short queues, a slow end slows the other down, and nothing grows old in them.
QUEUES = {"send_queue_size": 1, "receive_queue_size": 8}


class Closeable(Protocol):
    def close(self) -> None: ...

    async def async_close(self) -> None: ...


class Connection(Closeable, Protocol):
    """Its coroutines raise `ConnectionError` once it is lost."""

    info: Any
    is_enabled: bool
    """The master has started the transfer (STARTDT). Until then, what is sent vanishes."""

    def register_enabled_cb(self, callback: Callable[[bool], None]) -> object: ...

    async def send(self, data: bytes) -> None: ...

    async def receive(self) -> bytes | memoryview: ...

    async def drain(self) -> None: ...

    async def wait_closing(self) -> None: ...


def require_library(settings: Settings) -> None:
    """Raises `InputError` if the settings use IEC 104 and its extra is not installed."""
    if settings.iec104.links or settings.iec104.server:
        _library()


@cache
def _library() -> tuple[Any, Any]:
    try:
        from hat.drivers import net
        from hat.drivers.iec60870 import apci
    except ImportError:
        problem = "needs the package hat-drivers: pip install 'dlr[iec104]', or use dlr's image"
        raise InputError(Fault("iec104", problem)) from None
    # It would log a traceback for every broken connection. We report each outage once.
    logging.getLogger("hat").setLevel(logging.ERROR)
    return net, apci


async def connect(address: str, timing: Timing) -> Connection:
    """Connects and starts the transfer. Raises `OSError`."""
    net, apci = _library()
    target = net.TcpAddress(*host_and_port(address))
    try:
        return cast(Connection, await apci.connect(target, **_parameters(timing)))
    except OSError:
        raise
    except Exception as error:  # the library has no class of its own for a foreign protocol
        raise ConnectionError(f"it does not speak IEC 104 ({error})") from None


async def listen(server: Server, serve: Callable[[Connection], Awaitable[None]]) -> Closeable:
    """Closing the result closes its connections. Raises `OSError`."""
    net, apci = _library()
    address = net.TcpAddress(*host_and_port(server.listen))
    return cast(Closeable, await apci.listen(serve, address, **_parameters(server)))


def _parameters(timing: Timing) -> dict[str, float]:
    return {
        "response_timeout": timing.t1_s,
        # A `t1_s` that was lowered alone takes the default `t2_s` with it.
        "supervisory_timeout": timing.t2_s if timing.t2_s < timing.t1_s else timing.t1_s * 2 / 3,
        "test_timeout": timing.t3_s,
        "send_window_size": timing.k,
        "receive_window_size": timing.w,
        **QUEUES,
    }


class LoopThread:
    """An event loop on a thread of its own, which begins with the first call."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._loop: asyncio.AbstractEventLoop | None = None

    @property
    def is_running(self) -> bool:
        return self._loop is not None

    def run(self, coroutine: Coroutine[Any, Any, ResultT]) -> ResultT:
        """Waits for the result, so the coroutine must not wait for a peer without a limit."""
        return asyncio.run_coroutine_threadsafe(coroutine, self._running_loop()).result()

    def call(self, function: Callable[[], object]) -> None:
        """Does not wait."""
        self._running_loop().call_soon_threadsafe(function)

    def close(self) -> None:
        if loop := self._loop:
            self._loop = None
            loop.call_soon_threadsafe(loop.stop)

    def _running_loop(self) -> asyncio.AbstractEventLoop:
        if self._loop is None:
            self._loop = loop = asyncio.new_event_loop()
            threading.Thread(target=_run, args=(loop,), name=self._name, daemon=True).start()
        return self._loop


def _run(loop: asyncio.AbstractEventLoop) -> None:
    with asyncio.Runner(loop_factory=lambda: loop):  # which ends the tasks that are left
        loop.run_forever()
