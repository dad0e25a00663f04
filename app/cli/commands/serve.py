import socket
from typing import Annotated

import typer

from app.findings import InputError


def register(cli: typer.Typer) -> None:
    cli.command()(serve)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    processes: Annotated[int, typer.Option(min=1, max=64, help="Web processes. A team does well with one a core.")] = 1,
) -> None:
    """Migrate the database and serve the pages and the API."""
    import uvicorn
    from uvicorn.supervisors import Multiprocess

    from app.cli.store import opened_store
    from app.http.guards import LOOPBACK_NAMES
    from app.logs import log_config
    from app.server import serving_app
    from app.services.accounts.logins import has_accounts

    with opened_store() as context:
        settings, accounts = context.runtime.settings, has_accounts(context.runtime)
    if host not in LOOPBACK_NAMES and not accounts:
        message = f"Without accounts, anyone who could reach {host} could read and change every study."
        remedy = "Listen on 127.0.0.1, or create the first administrator with `reserve-review users add NAME`."
        raise InputError.of("not-loopback", message, remedy)
    config = uvicorn.Config(
        serving_app() if processes == 1 else "app.server:supervised_app",
        factory=processes > 1,
        workers=processes,
        log_config=log_config(settings.log_level or ("info" if accounts else "warning")),
        access_log=False,  # it would log queries
        server_header=False,
        forwarded_allow_ips=settings.trusted_proxies,
        timeout_worker_healthcheck=60,
    )
    listener = _listen(host, port)
    name = f"[{host}]" if ":" in host else host
    print(f"Reserve Review is at http://{name}:{listener.getsockname()[1]}", flush=True)
    if processes == 1:
        uvicorn.Server(config).run([listener])
    else:
        Multiprocess(config, sockets=[listener]).run()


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
