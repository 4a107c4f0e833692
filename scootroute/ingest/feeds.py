"""Download feeds. Headers may hold keys, so they go only to the server that the user named."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, parse_json
from scootroute.ingest.limits import MAX_SOURCE_BYTES
from scootroute.reporting import Reporter

TIMEOUT_SECONDS = 30.0
MDS_VERSIONS = ("2.0", "1.2", "1.1", "1.0")  # newest first
WRONG_VERSION_STATUSES = (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_ACCEPTABLE, HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
DOWNLOAD_REMEDY = "Check the address and any key (--header 'Name: value'), try again later, or give a saved file."
HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
PRINTABLE_ASCII = re.compile(r"[ -~]*")


@dataclass
class Origin:
    """Where a document came from, and so where the documents that it links to are looked for."""

    name: str
    reporter: Reporter
    path: Path | None = None
    url: str | None = None
    headers: Mapping[str, str] | None = None
    is_upload: bool = False  # it came from a browser, so its links are not followed
    next_pages: dict[str, str] = field(default_factory=dict)  # by URL, as Link headers have named them
    final_urls: dict[str, str] = field(default_factory=dict)  # where each URL's redirects ended
    accepted_mds_version: str | None = None  # once the server has accepted one, no other is offered

    def download(self, url: str) -> bytes:
        """Download a document. An MDS server is offered one version after another, until it accepts one."""
        if self.is_upload:
            raise InputError(f"{self.name} only links to its vehicles. Upload their own file, or give `serve` the URL.")
        self.reporter.step(f"Downloading {http_client.redact_url(url)}")
        *first_offers, last_offer = self._mds_versions_to_offer(url)
        for version in first_offers:
            try:
                return self._download_version(url, version)
            except http_client.RefusedError as error:
                if error.status not in WRONG_VERSION_STATUSES:
                    raise
        return self._download_version(url, last_offer)

    def download_json(self, url: str) -> Any:
        """Download a linked document. If it is not JSON, the fault is the server's and not the user's."""
        data = self.download(url)
        name = http_client.redact_url(url)
        try:
            text, _ = decode(data, name)
            return parse_json(text, name)
        except InputError as error:
            raise ServiceError(str(error)) from None

    def _mds_versions_to_offer(self, url: str) -> list[str | None]:
        """None stands for a plain request, which names no version."""
        if self.accepted_mds_version:
            return [self.accepted_mds_version]
        path = urlsplit(url).path.rstrip("/")
        if path.endswith("vehicles/status"):  # only MDS 2 has this
            return [MDS_VERSIONS[0]]
        if path.endswith("vehicles"):
            return [None, *MDS_VERSIONS]
        return [None]

    def _download_version(self, url: str, mds_version: str | None) -> bytes:
        def headers_for(address: str) -> Mapping[str, str]:
            headers = {}
            if mds_version:
                headers["Accept"] = f"application/vnd.mds+json;version={mds_version}"
            if self.url and _server_of(address) == _server_of(self.url):
                headers.update(self.headers or {})
            return headers

        request = http_client.Request(
            url, max_bytes=MAX_SOURCE_BYTES, timeout=TIMEOUT_SECONDS, remedy=DOWNLOAD_REMEDY, headers_for=headers_for
        )
        reply = http_client.download(request, self.reporter)
        self.accepted_mds_version = mds_version
        if reply.next_page:
            self.next_pages[url] = reply.next_page
        self.final_urls[url] = reply.url
        return reply.body


def resolve_link(base_url: str | None, link: str) -> str:
    """Turn a link in a feed into a URL. It may lead only to the web, and never to a local file."""
    try:
        url = urljoin(base_url or "", link)
        http_client.require_http(url)
    except ValueError:
        raise InputError("The feed links to something that is no web address. Give its vehicle file itself.") from None
    return url


def parse_headers(lines: Sequence[str]) -> dict[str, str]:
    """Parse the values of --header. The error does not quote the line, which may hold a key."""
    headers = {}
    for line in lines:
        name, colon, value = (part.strip() for part in line.partition(":"))
        if not (colon and HEADER_NAME.fullmatch(name) and PRINTABLE_ASCII.fullmatch(value)):
            raise InputError("A --header is malformed. Write it as 'Name: value', on one line, in plain ASCII.")
        headers[name] = value
    return headers


def _server_of(url: str) -> tuple[str, str | None, int]:
    """The scheme, host and port."""
    parts = urlsplit(url)
    default_port = 443 if parts.scheme == "https" else 80
    return parts.scheme, parts.hostname, parts.port or default_port
