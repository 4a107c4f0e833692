"""A bearer token in a file: renewed at any time, sent only where it belongs, and never stored or shown."""

import base64
import json
from pathlib import Path

import pytest

import scootroute
from scootroute.errors import InputError
from scootroute.ingest.feed_headers import read_token
from tests.ingest.test_mds import EXPECTED, FLEET, statuses, vehicles
from tests.support.cli import collected, outcome
from tests.support.maps import grid, scooter_file, typed
from tests.support.night import PLACES
from tests.support.server import reply

TOKEN = "hunter2-._~+/=="
ONE_SCOOTER = f"id,lat,lon\na,{typed(0, 120)}".encode()


def web_token(expiry):
    claims = base64.urlsafe_b64encode(json.dumps({"exp": expiry}).encode()).decode().rstrip("=")
    return f"hunter2.{claims}.signature"


def sent_tokens(server):
    return [request.headers["Authorization"] for request in server.requests]


def is_in_workspace(cli, text):
    return any(text.encode() in path.read_bytes() for path in cli.folder.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    "content",
    [
        TOKEN,
        f"\ufeff {TOKEN}\r\n",
        f"{TOKEN}\r\n".encode("utf-16"),
        f'"{TOKEN}"\n',
        f"Bearer {TOKEN}",
        f"Authorization: bearer {TOKEN}\n",
        {"access_token": TOKEN, "token_type": "Bearer", "expires_in": 900},
    ],
)
def test_a_token_is_read_as_tools_save_it(write, content):
    assert read_token(write("token", content)) == TOKEN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n", "is empty"),
        ("hunter2\nhunter3", "holds no token"),
        ("hunter2é", "holds no token"),
        ('{"access_token": "hunter2', "holds no token"),
        ({"error": "hunter2"}, "holds no token"),
    ],
)
def test_a_file_with_no_token_is_not_quoted(write, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read_token(write("token", content))
    assert "hunter2" not in str(caught.value)


def test_misuse_of_the_option_is_named_and_shows_no_token(town, serve, write):
    server = serve({"/feed": ONE_SCOOTER})
    for token in (TOKEN, "hunter2" * 99):
        error = town.error("snap", server.url + "/feed", "--token-file", token)
        assert "Save the token in a file" in error and "hunter2" not in error
    both = ("--token-file", write("token", TOKEN), "--header", "authorization: Bearer x")
    assert "Drop one" in town.error("snap", server.url + "/feed", *both)
    assert server.requests == []


def test_each_request_takes_the_token_that_is_in_the_file_then(town, serve, write):
    class RenewingPage:
        def reply_to(self, _text):
            write("token", "hunter2-new")
            return statuses("ab", "/two")

    server = serve({"/vehicles/status": RenewingPage(), "/two": statuses("cde"), "/vehicles": vehicles(FLEET)})
    result = town("snap", server.url + "/vehicles/status", "--token-file", write("token", "hunter2-old"))
    assert outcome(town) == EXPECTED
    assert sent_tokens(server) == ["Bearer hunter2-old", "Bearer hunter2-new", "Bearer hunter2-new"]
    assert "hunter2" not in result.output and not is_in_workspace(town, "hunter2")


def test_the_token_goes_to_no_other_server(town, serve, write):
    other = serve({"/feed": ONE_SCOOTER, "/targets": f"id,lat,lon,target\nT,{typed(0, 240)},1".encode()})
    named = serve({"/feed": reply(status=302, Location=other.url + "/feed")})
    write("scootroute.toml", f'token-file = "{write("token", TOKEN)}"')
    town("snap", named.url + "/feed", "--targets", other.url + "/targets")
    assert sent_tokens(named) == [f"Bearer {TOKEN}"] and sent_tokens(other) == [None, None]
    other.routes["/feed"] = reply(status=401)
    assert "The token" not in town.error("snap", named.url + "/feed", code=3)


@pytest.mark.parametrize(
    ("token", "message"),
    [
        (web_token(1_700_000_000), "expired at 2023-11-14 22:13 UTC"),
        (web_token(10**12), "is not accepted there"),
        (web_token("soon"), "has expired, is wrong, or"),
        (TOKEN, "has expired, is wrong, or"),
    ],
)
def test_a_refused_token_is_named_as_the_cause(town, serve, write, token, message):
    url = serve({"/feed": reply(status=401)}).url + "/feed"
    from_file = town.error("snap", url, "--token-file", write("key.txt", token), code=3)
    assert f"HTTP 401. The token in key.txt {message}" in from_file and "Write a new one" in from_file
    from_header = town.error("snap", url, "--header", f"Authorization: Bearer {token}", code=3)
    assert message in from_header and "--token-file" in from_header
    assert "hunter2" not in from_file + from_header


def test_bikes_do_not_pass_as_scooters_when_the_token_expires_midway(town, serve, write):
    server = serve({"/vehicles/status": statuses(FLEET), "/vehicles": reply(status=401)})
    token_file = write("token", web_token(1_700_000_000))
    assert "expired at" in town.error("snap", server.url + "/vehicles/status", "--token-file", token_file, code=3)


def test_a_token_is_renewed_while_serve_runs(town, first, served, serve, write):
    fresh = Path(scooter_file(PLACES | {"new": (700, 700)})).read_bytes()
    feeds = serve({"/feed": (reply(status=401), fresh)})
    night = served(feeds.url + "/feed", "--token-file", "token", "--port", 0)
    expired = web_token(1_700_000_000)
    write("token", expired)
    job = night.order(body={"feed": True})["job"]
    assert job["hasFailed"] and "expired at" in job["lines"][0] and town.file("plan.json") == first
    write("token", TOKEN)
    night.order(body={"feed": True})
    assert "new" in collected(town.file("plan.json"))
    assert sent_tokens(feeds) == [f"Bearer {expired}", f"Bearer {TOKEN}"]
    printed = night.kill()
    assert "names no regular file" in printed  # when the server started
    assert "hunter2" not in printed + str(job) and not is_in_workspace(town, "hunter2")


def test_python_takes_a_token_file(serve, write):
    server = serve({"/feed": ONE_SCOOTER})
    streets = scootroute.fetch(grid().write("town.osm"))
    url = server.url + "/feed"
    assert len(scootroute.snap(streets, url, depot=typed(0, 0), token_file=write("token", TOKEN))) == 1
    assert sent_tokens(server) == [f"Bearer {TOKEN}"]
    with pytest.raises(InputError, match="`headers` is a list"):
        scootroute.snap(streets, url, headers=["Key: x"])
    with pytest.raises(InputError, match="`token_file` is a int"):
        scootroute.snap(streets, url, token_file=3)
