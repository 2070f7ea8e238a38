"""The process behind `local_server`: Prefect's own server, on a socket that its parent opened."""

import os
import shutil
import signal
import socket
import sys
import threading


def serve(descriptor: int, *, lasting: bool) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not lasting, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5))
    server.run([socket.socket(fileno=descriptor)])


def _leave_with_parent(*, lasting: bool) -> None:
    """Standard input closes when the parent ends, even if it is killed."""
    os.read(sys.stdin.fileno(), 1)
    if lasting:
        os.kill(os.getpid(), signal.SIGTERM)
    else:
        shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
        os._exit(0)


if __name__ == "__main__":
    options = {"lasting": sys.argv[2] == "lasting"}
    threading.Thread(target=_leave_with_parent, kwargs=options, daemon=True).start()
    serve(int(sys.argv[1]), **options)
