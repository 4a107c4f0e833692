"""A mock HTTP server."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote_plus, urlsplit


def reply(body=b"", status=200, **headers):
    """Describe a reply. An underscore in a header's name stands for a hyphen."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return SimpleNamespace(body=body, status=status, headers=headers)


class Server:
    """An HTTP server on loopback.

    A route is a body, a reply, a function of the handler, an object whose `reply_to` takes the request's text, or a
    tuple of those to give in turn.
    """

    def __init__(self, routes):
        self.routes = routes
        self.requests = []
        self.closing = threading.Event()
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                outer.answer(self)

            do_POST = do_GET

            def log_message(self, *_):
                pass

        self.http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.http.server_port}"
        threading.Thread(target=self.http.serve_forever, args=(0.01,), daemon=True).start()

    def answer(self, handler):
        path = urlsplit(handler.path).path
        body = handler.rfile.read(int(handler.headers.get("Content-Length", 0)))
        turn = len(self.asked(path))
        text = unquote_plus(handler.path + body.decode())
        self.requests.append(SimpleNamespace(path=path, text=text, headers=handler.headers, method=handler.command))
        route = self.routes.get(path, reply(status=404))
        if isinstance(route, tuple):
            route = route[min(turn, len(route) - 1)]
        if hasattr(route, "reply_to"):
            route = route.reply_to(text)
        elif callable(route):
            return route(handler)
        route = route if isinstance(route, SimpleNamespace) else reply(route)
        content = route.body if isinstance(route.body, bytes) else json.dumps(route.body).encode()
        handler.send_response(route.status)
        for name, value in {"Content-Length": len(content), **route.headers}.items():
            handler.send_header(name, str(value))
        handler.end_headers()
        handler.wfile.write(content)

    def asked(self, path):
        return [request for request in self.requests if request.path == path]

    def close(self):
        self.closing.set()
        self.http.shutdown()
        self.http.server_close()
