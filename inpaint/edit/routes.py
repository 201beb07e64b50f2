"""The editor's addresses. None of them names a file on the disk."""

import json
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from inpaint.core.errors import InputError
from inpaint.core.failure import describe
from inpaint.edit.files import Exists
from inpaint.edit.guard import TooLarge, body_of
from inpaint.edit.session import Session
from inpaint.edit.tiles import tile_png
from inpaint.edit.words import without_options

_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_LARGEST_ACTION, _LARGEST_MASK = 1 << 20, 128 << 20  # bytes
_TICKETS = 64  # of the latest actions
_STATUS = {TooLarge: 413, Exists: 409, InputError: 400}

Endpoint = Callable[[Session, Request], Awaitable[Response]]


def application(session: Session, token: str) -> Starlette:
    def route(path: str, endpoint: Endpoint, method: str) -> Route:
        return Route(path, partial(_answer, endpoint, session), methods=[method])

    files = [
        Route(
            f"/{file.name.removesuffix('index.html')}",
            Response(file.read_bytes(), media_type=_TYPES[file.suffix]),
        )
        for file in _PAGE.iterdir()
        if file.suffix in _TYPES
    ]
    routes = [
        route("/state", _state, "GET"),
        route("/tile/{layer}/{frame:int}/{halvings:int}/{column:int}/{row:int}", _tile, "GET"),
        route("/do/load-mask", _load_mask, "POST"),
        route("/do/{action}", _act, "POST"),
    ]
    app = Starlette(routes=[Mount(f"/{token}", routes=[*routes, *files])])
    app.state.tickets = deque(maxlen=_TICKETS)
    return app


async def _answer(endpoint: Endpoint, session: Session, request: Request) -> Response:
    try:
        return await endpoint(session, request)
    except Exception as error:
        message = "That is too large." if isinstance(error, TooLarge) else without_options(describe(error))
        return _json({"error": message}, _STATUS.get(type(error), 500))


async def _state(session: Session, request: Request) -> Response:
    since = request.query_params.get("since", "")
    return _json(await run_in_threadpool(session.state, int(since[:12]) if since.isdecimal() else -1))


async def _tile(session: Session, request: Request) -> Response:
    def draw(layer: str, frame: int, **place: int) -> bytes:
        return tile_png(session.layer(layer, frame), session.levels, **place)

    return Response(await run_in_threadpool(draw, **request.path_params), media_type="image/png")


async def _act(session: Session, request: Request) -> Response:
    try:
        arguments = json.loads(await body_of(request, _LARGEST_ACTION))
    except (ValueError, RecursionError):
        arguments = None
    if not isinstance(arguments, dict):
        raise InputError("An action takes a JSON object.")
    return await _once(session, request, partial(session.act, request.path_params["action"], arguments))


async def _load_mask(session: Session, request: Request) -> Response:
    return await _once(session, request, partial(session.load_mask, await body_of(request, _LARGEST_MASK)))


async def _once(session: Session, request: Request, action: Callable[[], None]) -> Response:
    """A page that got no answer sends its action again, under the same ticket."""
    ticket, tickets = request.query_params.get("ticket"), request.app.state.tickets
    if ticket is None or ticket not in tickets:
        await run_in_threadpool(action)
        tickets.append(ticket)
    return await _state(session, request)


def _json(content: Any, status: int = 200) -> Response:
    """In ASCII, which can also spell a file's name that is not valid Unicode."""
    return Response(json.dumps(content), status, media_type="application/json")
