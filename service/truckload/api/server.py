"""`truckload serve`."""

import ipaddress
import logging
import signal
import socket
from contextlib import closing

from truckload.runtime.logs import log, start_logging
from truckload.runtime.settings import CannotStart, Settings, read_settings, setting_warnings
from truckload.runtime.solvers.fork_server import ForkServer
from truckload.runtime.startup import loading_for_good

# Longer than the longest time_limit, so that a solve in hand is answered.
GRACE = 75


def serve(host: str = "127.0.0.1", port: int = 8000) -> None:
    """Serve until SIGTERM or Ctrl-C, then answer the requests in hand and return."""
    settings = read_settings()
    start_logging(settings.log_level)
    for warning in setting_warnings(settings):
        log(warning, logging.WARNING)
    with _listen(host, port, settings) as listener, closing(ForkServer()) as fork_server:
        with loading_for_good():
            # Imported late, so that this core loads the web stack while another loads the kernels.
            import uvicorn

            from truckload.api.app import create_app
            from truckload.api.service import Service

            app = create_app()
        app.state.service = Service(settings, fork_server)
        server = uvicorn.Server(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,
                server_header=False,
                # httptools is a little faster, but takes headers of any size.
                http="h11",
                ws="none",
                timeout_keep_alive=GRACE,
                timeout_graceful_shutdown=GRACE,
            )
        )
        # Uvicorn raises the signal again once it has stopped, which must not kill the process.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        address, port = listener.getsockname()[:2]
        log("listening", url=f"http://{f'[{address}]' if ':' in address else address}:{port}")
        server.run([listener])
    log("stopped")


def _listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        if not 0 <= port <= 65_535:
            raise OSError("a port is a number from 0 to 65535")
        found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda choice: choice[0] != socket.AF_INET)
        guarded = settings.api_keys or settings.allow_anonymous
        if not guarded and not ipaddress.ip_address(address[0]).is_loopback:
            raise CannotStart(
                f"Listening on {address[0]} would let anyone on the network use this server. Set "
                "TRUCKLOAD_API_KEYS, or TRUCKLOAD_ALLOW_ANONYMOUS=1 if something else guards it."
            )
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        raise CannotStart(f"Cannot listen on {host} port {port}: {error}.") from None
    # Connections inherit it. Without it a small answer can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
