"""Serves an application from a thread of its own."""

import socket
import threading

import uvicorn
from fastapi import FastAPI

from dlr.errors import Fault, InputError
from dlr.settings.connections import Http

SHUTDOWN_TIMEOUT_S = 1


class HttpServer:
    def __init__(self, settings: Http, app: FastAPI) -> None:
        """Takes the port at once, so that a busy one stops the service before anything starts."""
        family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        try:
            self._socket = socket.create_server((settings.host, settings.port), family=family)
        except OSError as error:
            problem = f"cannot listen on {settings.listen}: {error.strerror}"
            raise InputError(Fault("http.listen", problem)) from None
        host = f"[{settings.host}]" if family == socket.AF_INET6 else settings.host
        self.url = f"http://{host}:{self._socket.getsockname()[1]}"
        config = uvicorn.Config(
            app,
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_TIMEOUT_S,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(
            target=self._server.run, args=([self._socket],), name="http", daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = True
        if self._thread.is_alive():
            self._thread.join(SHUTDOWN_TIMEOUT_S + 1)
        self._socket.close()
