"""Each way in which a connection can fail is named for what it is, and tried again if it may pass."""

import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest

from scootroute.http_client import transfer
from tests.support.maps import grid
from tests.support.server import reply

STREETS = {"elements": grid().elements()}
FETCH = ("fetch", "--around", "60,10", "--overpass-url")


@pytest.fixture
def listen():
    """A bare socket on loopback, whose connections go to a function."""
    listeners = []

    def start(handle):
        listener = socket.create_server(("127.0.0.1", 0))
        listeners.append(listener)

        def serve():
            with suppress(OSError):
                while True:
                    connection = listener.accept()[0]
                    with suppress(OSError), connection:
                        handle(connection)

        threading.Thread(target=serve, daemon=True).start()
        return f"127.0.0.1:{listener.getsockname()[1]}"

    yield start
    for listener in listeners:
        listener.close()


@pytest.fixture
def tls(tmp_path):
    """A server's TLS context, with a self-signed certificate in cert.pem."""
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -keyout key.pem -out cert.pem -addext"
    try:
        subprocess.run([*command.split(), "subjectAltName=IP:127.0.0.1"], check=True, capture_output=True)
    except FileNotFoundError:
        pytest.skip("openssl is not on the PATH")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert.pem", "key.pem")
    return context


def test_a_slow_handshake_is_waited_for_and_a_bad_certificate_named(cli, serve, tls, monkeypatch, waits):
    server = serve({"/interpreter": STREETS})
    accept = server.http.get_request

    handshake_delay = 0

    def accept_slowly():
        connection, address = accept()
        threading.Event().wait(handshake_delay)
        return tls.wrap_socket(connection, server_side=True), address

    monkeypatch.setattr(server.http, "get_request", accept_slowly)
    url = server.url.replace("http:", "https:")
    assert "no valid certificate (self" in cli.error(*FETCH, url, code=3)
    assert waits == []
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "cert.pem")
    handshake_delay = 2.5
    assert "waiting" not in cli(*FETCH, url).stderr


def hang_up(connection):
    connection.recv(9999)


def stay_silent(connection):
    connection.recv(9999)
    connection.recv(9999)


def answer_without_tls(connection):
    connection.recv(9999)
    connection.sendall(b"HTTP/1.1 400 No\r\n\r\n")


@pytest.mark.parametrize(
    ("scheme", "handle", "words", "tries"),
    [
        ("https", hang_up, "closed the connection before its reply", 3),
        ("https", stay_silent, "did not finish the TLS handshake", 3),
        ("https", answer_without_tls, "could not agree on TLS", 1),
        ("http", hang_up, "dropped the connection", 3),
    ],
)
def test_a_broken_connection_is_named(cli, listen, monkeypatch, waits, scheme, handle, words, tries):
    monkeypatch.setattr("scootroute.http_client.messages.CONNECT_SECONDS", 0.5)
    message = cli.error(*FETCH, f"{scheme}://{listen(handle)}", code=3)
    assert words in message.splitlines()[-1]
    assert len(waits) == tries - 1
    assert not any(wrong_cause in message for wrong_cause in ("may be offline", "certificate", "did not answer within"))


def test_one_hiccup_does_not_end_a_fetch(cli, serve, waits):
    server = serve({"/interpreter": (lambda handler: handler.connection.close(), STREETS)})
    assert "dropped the connection; waiting" in cli(*FETCH, server.url).stderr


def test_a_slow_look_up_is_tried_again(cli, serve, monkeypatch, waits):
    server = serve({"/interpreter": STREETS})
    look_up = socket.getaddrinfo
    delays = [1, 1, 1, 1]  # three fail the first fetch, and the second fetch recovers from the last

    def look_up_slowly(*arguments):
        if delays:
            server.closing.wait(delays.pop())
        return look_up(*arguments)

    monkeypatch.setattr(transfer, "LOOK_UP_SECONDS", 0.2)
    monkeypatch.setattr(socket, "getaddrinfo", look_up_slowly)
    assert "looking its name up took over 0.2 s, on each of 3" in cli.error(*FETCH, server.url, code=3)
    cli(*FETCH, server.url)


def test_a_hosts_second_address_is_tried(cli, serve, monkeypatch):
    down = serve()
    up = serve({"/interpreter": STREETS})
    down.close()
    ports = [down.http.server_port, up.http.server_port]
    addresses = [socket.getaddrinfo("127.0.0.1", port, type=socket.SOCK_STREAM)[0] for port in ports]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: addresses)
    assert "waiting" not in cli(*FETCH, "http://localhost").stderr


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_wants_a_login_is_named(cli, listen, monkeypatch, waits, scheme):
    def refuse(connection):
        connection.recv(9999)
        connection.sendall(b"HTTP/1.1 407 Proxy Authentication Required\r\nContent-Length: 0\r\n\r\n")
        connection.recv(9999)

    monkeypatch.setenv(f"{scheme}_proxy", f"http://{listen(refuse)}")
    message = cli.error(*FETCH, f"{scheme}://127.0.0.1:9", code=3)
    assert "proxy asks for a login (HTTP 407)" in message
    assert "HTTPS_PROXY" in message
    assert waits == []


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirected_query_arrives_whole(cli, serve, status):
    server = serve({"/interpreter": reply(status=status, Location="/moved"), "/moved": STREETS})
    cli(*FETCH, server.url)
    assert "restriction" in server.asked("/moved")[-1].text


def test_see_other_is_followed_with_a_get(cli, serve):
    server = serve({"/interpreter": reply(status=303, Location="/result"), "/result": STREETS})
    cli(*FETCH, server.url)
    assert {(request.method, request.text) for request in server.asked("/result")} == {("GET", "/result")}


def test_a_login_in_the_url_goes_to_that_server_alone(cli, serve):
    mirror = serve({"/moved": STREETS})
    server = serve({"/interpreter": reply(status=307, Location=f"{mirror.url}/moved")})
    result = cli(*FETCH, server.url.replace("//", "//crew:secret@"))
    assert {request.headers["Authorization"] for request in server.requests} == {"Basic Y3JldzpzZWNyZXQ="}
    assert {request.headers["Authorization"] for request in mirror.requests} == {None}
    assert "secret" not in result.output


def test_a_users_authorization_beats_netrc(town, serve, write, monkeypatch):
    monkeypatch.setenv("NETRC", str(write("netrc", "machine 127.0.0.1 login me password old")))
    server = serve({"/a": reply(status=302, Location="/b"), "/b": b"id,lat,lon\na,60,10"})
    town("snap", server.url + "/a", "--header", "authorization: Bearer new")
    assert [request.headers["Authorization"] for request in server.requests] == ["Bearer new"] * 2
