"""`orderworth serve`: the API, with everything that it needs beside it."""

import asyncio
import logging
import socket
import threading
import time
from contextlib import closing, suppress
from types import FrameType

import uvicorn
from sqlalchemy.exc import OperationalError

from app import api
from app.front import health
from app.keys import store as keys
from app.keys.gate import is_loopback
from app.resources.books.cache import load_kernels
from app.runtime.caretaker import Caretaker
from app.runtime.children import Supervisor
from app.runtime.demo import DEMOS, load_demo
from app.runtime.workers import companions
from app.shared.services import Services
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

log = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, services: Services) -> None:
        super().__init__(config)
        self._services = services

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # Requests that wait for a job now answer 202, before the grace period ends and they are cut off.
        self._services.stopping.set()
        super().handle_exit(sig, frame)


def serve(services: Services, host: str, port: int, demo: bool, workers: bool) -> None:
    advice = "thresholds are trade secrets, so make an API key first: orderworth keys create NAME --scope admin"
    require(is_loopback(host) or asyncio.run(keys.ever_made(services.database)), "", f"to listen on {host}, {advice}")
    with closing(_listen(host, port)) as listener, Supervisor(companions(services.settings, workers)):
        for resource_id in DEMOS if demo else ():
            load_demo(services, resource_id)
        config = uvicorn.Config(
            api.create(services, demo),
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            timeout_keep_alive=30,
            timeout_graceful_shutdown=3,
        )
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        log.info(f"Starting at {address}. The first start compiles the solvers, which takes a minute or two.")
        threading.Thread(target=_say_when_ready, args=(services, demo, address), daemon=True).start()
        with Caretaker(services):
            _Server(config, services).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InvalidInput("", f"cannot listen on {host}:{port} ({error.strerror}); try another --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _say_when_ready(services: Services, demo: bool, address: str) -> None:
    load_kernels()
    while True:
        with suppress(OperationalError):
            if not health.not_ready(services, demo):
                return log.info(f"Ready. The console is at {address}, and the API's reference at {address}/docs")
        time.sleep(0.25)
