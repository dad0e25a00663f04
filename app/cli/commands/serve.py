import socket
from typing import Annotated

import typer

from app.findings import InputError


def register(cli: typer.Typer) -> None:
    cli.command()(serve)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
) -> None:
    """Migrate the database and serve the pages and the API."""
    import uvicorn

    from app.http.guards import LOOPBACK_NAMES
    from app.server import create_app

    if host not in LOOPBACK_NAMES:
        message = f"Without accounts, anyone who could reach {host} could read and change every study."
        raise InputError.of("not-loopback", message, "Listen on 127.0.0.1.")
    app = create_app()
    listener = _listen(host, port)
    name = f"[{host}]" if ":" in host else host
    print(f"Reserve Review is at http://{name}:{listener.getsockname()[1]}", flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning", server_header=False)).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = f"Cannot listen on {host}:{port}: {error.strerror}."
        raise InputError.of(
            "cannot-listen", message, "Stop what is using the port, or choose another --port."
        ) from None
    # Connections inherit this. Without it, each reply waits 40 ms for the browser's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
