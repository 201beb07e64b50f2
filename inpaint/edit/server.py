"""Opening an input for editing, and serving it on this computer alone."""

import os
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from inpaint.batch.clashes import check_clashes
from inpaint.batch.request import Request, single_job
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.edit.guard import HOST, Guard
from inpaint.edit.routes import application
from inpaint.edit.session import Session
from inpaint.media.atomic import check_writable
from inpaint.pipeline.route import open_input
from inpaint.pipeline.still import StillInput


def open_session(
    path: Path, output: str | None, plan: Path | None = None, save_plan: Path | None = None
) -> Session:
    """Whatever would stop a save is refused now, before any work is put in."""
    options = Options(frames=path.is_dir(), plan=plan)
    job = single_job(Request((path,), options, output, save_plan=save_plan, report_files=False))
    check_clashes([job])
    for each in filter(None, [job.output, job.save_plan]):
        check_writable(each, overwrite=True)
    source = open_input(job)
    if source.has_frames:
        from inpaint.edit.clip import ClipSession
        from inpaint.pipeline.clip import ClipInput

        assert isinstance(source, ClipInput)
        source.check()
        return ClipSession(source, source.make_plan(ignore)[0])
    if type(source) is not StillInput:
        raise InputError(
            f"{path} is an array or has several pages, which the editor cannot show. Use inpaint run."
        )
    from inpaint.edit.picture import PictureSession

    source.check()
    return PictureSession(source, source.make_plan(ignore)[0])


@contextmanager
def serving(session: Session, port: int) -> Iterator[str]:
    """Yield the page's address. With the port 0, the system chooses a free one."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            f"Cannot use port {port}: {os.strerror(error.errno or 0)}. Leave out --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for its body
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    app = Guard(application(session, token), port, token)
    config = uvicorn.Config(
        app, ws="none", lifespan="off", proxy_headers=False, log_level="critical", timeout_graceful_shutdown=1
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield f"http://{HOST}:{port}/{token}/"
    finally:
        server.should_exit = True
        thread.join()
