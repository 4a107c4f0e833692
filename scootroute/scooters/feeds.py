"""Fetch feeds. Headers may hold keys, so they go only to the server that the user named."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests

from scootroute import web
from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, parse_json, too_big
from scootroute.reporting import Reporter
from scootroute.scooters.scooter import MOST_BYTES

PATIENCE = 30.0
MOST_REDIRECTS = 5
REMEDY = "Check the address and any key (--header 'Name: value'), try again later, or give a saved file."


@dataclass(frozen=True)
class Origin:
    """Where a document came from, and so where the documents it points to are looked for."""

    name: str
    reporter: Reporter
    path: Path | None = None
    url: str | None = None
    headers: Mapping[str, str] | None = None
    is_sealed: bool = False  # it came from a browser, so its links are not followed

    def get(self, url: str) -> bytes:
        if self.is_sealed:
            raise InputError(f"{self.name} only links to its vehicles. Upload their own file, or give `serve` the URL.")
        self.reporter.step(f"Downloading {web.shown(url)}")
        return web.with_retries(
            lambda: self._follow(url), url, patience=PATIENCE, wait=2, remedy=REMEDY, reporter=self.reporter
        )

    def get_json(self, url: str) -> Any:
        data = self.get(url)
        try:
            return parse_json(decode(data, web.shown(url))[0], web.shown(url))
        except InputError as error:
            raise ServiceError(str(error)) from None

    def _follow(self, url: str) -> bytes:
        for _ in range(MOST_REDIRECTS + 1):
            headers = requests.structures.CaseInsensitiveDict({"User-Agent": web.USER_AGENT})
            if urlsplit(url).path.rstrip("/").endswith("vehicles/status"):
                headers["Accept"] = "application/vnd.mds+json;version=2.0"
            if self.url and _server(url) == _server(self.url):
                headers.update(self.headers or {})
            timeout = (2 * web.CONNECT_SECONDS, PATIENCE)
            with requests.get(url, headers=headers, timeout=timeout, stream=True, allow_redirects=False) as response:
                web.require_success(response)
                if not response.is_redirect:
                    return _body(response, url)
                url = resolve(url, response.headers["Location"])
        raise ServiceError(f"{web.shown(url)} redirects in a circle. {REMEDY}")


def resolve(base: str | None, link: str) -> str:
    """A link in a feed, which may lead only to the web."""
    try:
        url = urljoin(base or "", link)
        web.require_http(url)
    except ValueError:
        raise InputError("The feed links to something that is no web address. Give its vehicle file itself.") from None
    return url


def parse_headers(lines: Sequence[str]) -> dict[str, str]:
    headers = {}
    for line in lines:
        name, colon, value = (part.strip() for part in line.partition(":"))
        if not (colon and re.fullmatch(r"[\w!#$%&'*+.^`|~-]+", name, re.ASCII) and re.fullmatch(r"[ -~]*", value)):
            raise InputError("A --header is malformed. Write it as 'Name: value', on one line, in plain ASCII.")
        headers[name] = value
    return headers


def _server(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)


def _body(response: requests.Response, url: str) -> bytes:
    body = bytearray()
    for chunk in response.iter_content(1 << 16):
        body += chunk
        if len(body) > MOST_BYTES:
            raise too_big(web.shown(url), MOST_BYTES)
    return bytes(body)
