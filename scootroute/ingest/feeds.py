"""Fetch feeds. Headers may hold keys, so they go only to the server that the user named."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, parse_json
from scootroute.ingest.scooter import MAX_BYTES
from scootroute.reporting import Reporter

PATIENCE = 30.0
MDS_VERSIONS = ["2.0", "1.2", "1.1", "1.0"]
WRONG_VERSION = (400, 406, 415)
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
    next_pages: dict[str, str] = field(default_factory=dict)  # by URL, as Link headers have named them
    landed: dict[str, str] = field(default_factory=dict)  # where each URL's redirects ended
    _agreed: list[str | None] = field(default_factory=list)  # the version of MDS that the server has accepted

    def get(self, url: str) -> bytes:
        if self.is_sealed:
            raise InputError(f"{self.name} only links to its vehicles. Upload their own file, or give `serve` the URL.")
        self.reporter.step(f"Downloading {http_client.shown(url)}")
        path = urlsplit(url).path.rstrip("/")
        offers = (
            [MDS_VERSIONS[0]] if path.endswith("vehicles/status") else [None, *MDS_VERSIONS * path.endswith("vehicles")]
        )
        *others, last = self._agreed or offers
        for version in others:
            try:
                return self._get(url, version)
            except http_client.RefusedError as error:
                if error.status not in WRONG_VERSION:
                    raise
        return self._get(url, last)

    def _get(self, url: str, mds_version: str | None) -> bytes:
        def headers_for(address: str) -> Mapping[str, str]:
            accept = {"Accept": f"application/vnd.mds+json;version={mds_version}"} if mds_version else {}
            return {**accept, **(self.headers or {})} if self.url and _server(address) == _server(self.url) else accept

        reply = http_client.download(
            http_client.Request(url, MAX_BYTES, PATIENCE, REMEDY, headers_for=headers_for), self.reporter
        )
        self._agreed[:] = [mds_version] if mds_version else []
        self.next_pages.update({url: reply.next_page} if reply.next_page else {})
        self.landed[url] = reply.url
        return reply.body

    def get_json(self, url: str) -> Any:
        data = self.get(url)
        try:
            return parse_json(decode(data, http_client.shown(url))[0], http_client.shown(url))
        except InputError as error:
            raise ServiceError(str(error)) from None


def resolve(base: str | None, link: str) -> str:
    """A link in a feed, which may lead only to the web."""
    try:
        url = urljoin(base or "", link)
        http_client.require_http(url)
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
