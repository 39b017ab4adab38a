"""Who may reach the page: this machine only, and in its browsers no other site."""

import os
import socket
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any

from cosim.errors import InputError

LOOPBACK = "127.0.0.1"

_Message = MutableMapping[str, Any]
_Receive = Callable[[], Awaitable[_Message]]
_Send = Callable[[_Message], Awaitable[None]]
_App = Callable[[_Message, _Receive, _Send], Awaitable[None]]

_NAMES = (LOOPBACK, "localhost")
_HTTP_PORT = 80
_FORBIDDEN = 403
# The page loads nothing from elsewhere, and no site may frame it to steer the user's clicks.
_CONTENT_POLICY = (
    b"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"
)


def listening_socket(port: int) -> socket.socket:
    """Return a socket that listens on loopback.

    Parameters
    ----------
    port
        Its port; 0 takes any free one.

    Raises
    ------
    InputError
        If the port is taken, or is not this user's to take.
    """
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"--port {port} cannot be used: {reason}. Choose another, or leave out --port to get "
            "a free one."
        ) from None


class Guard:
    """An ASGI application that passes on only the page's own requests and websockets.

    Parameters
    ----------
    app
        What it guards. NiceGUI by itself accepts a websocket from any site.
    port
        The port that the page is served on.
    """

    def __init__(self, app: _App, port: int) -> None:
        self._app = app
        self._hosts = {f"{name}:{port}" for name in _NAMES}
        if port == _HTTP_PORT:
            self._hosts.update(_NAMES)

    async def __call__(self, scope: _Message, receive: _Receive, send: _Send) -> None:
        """Pass on a connection, or refuse it."""

        async def send_with_policy(message: _Message) -> None:
            if message["type"] == "http.response.start":
                policy = (b"content-security-policy", _CONTENT_POLICY)
                message["headers"] = [*message.get("headers", ()), policy]
            await send(message)

        if scope["type"] == "lifespan" or self._is_own(scope):
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            headers = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": _FORBIDDEN, "headers": headers})
            body = b"Open the address that cosim live printed."
            await send({"type": "http.response.body", "body": body})

    def _is_own(self, scope: _Message) -> bool:
        headers = {
            name.decode("latin-1"): text.decode("latin-1") for name, text in scope["headers"]
        }
        # A site can point its own name at this machine, but it cannot hide that name.
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return False
        if "origin" in headers or scope["type"] == "websocket":
            return bool(headers.get("origin") == f"http://{host}")
        # Another site's images and frames carry no Origin. A link that the user follows is fine.
        is_from_here = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return is_from_here or headers.get("sec-fetch-dest") == "document"
