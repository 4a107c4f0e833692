"""Download feeds. Headers may hold keys, so they go only to the server that the user named."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, parse_json
from scootroute.ingest.feed_headers import FeedHeaders
from scootroute.ingest.limits import MAX_SOURCE_BYTES
from scootroute.reporting import Reporter

TIMEOUT_SECONDS = 30.0
# The media type that asks for each version of MDS, in the order in which the versions are offered.
MDS_MEDIA_TYPES = {
    "2.0": "application/vnd.mds+json",
    "2.1": "application/vnd.mds+json",
    "1.2": "application/vnd.mds+json",
    "1.1": "application/vnd.mds+json",
    "1.0": "application/vnd.mds+json",
    "0.4": "application/vnd.mds.provider+json",
}
WRONG_VERSION_STATUSES = (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_ACCEPTABLE, HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
DOWNLOAD_REMEDY = "Check the address and any key (--header 'Name: value'), try again later, or give a saved file."


@dataclass
class Origin:
    """Where a document came from, and so where the documents that it links to are looked for."""

    name: str
    reporter: Reporter
    path: Path | None = None
    url: str | None = None
    headers: FeedHeaders = field(default_factory=FeedHeaders)
    is_upload: bool = False  # it came from a browser, so its links are not followed
    next_pages: dict[str, str] = field(default_factory=dict)  # by URL, as Link headers have named them
    final_urls: dict[str, str] = field(default_factory=dict)  # where each URL's redirects ended
    accepted_mds_version: str | None = None  # once the server has accepted one, no other is offered

    def download(self, url: str) -> bytes:
        """Download a document. An MDS server is offered one version after another, until it accepts one."""
        if self.is_upload:
            raise InputError(f"{self.name} only links to its vehicles. Upload their own file, or give `serve` the URL.")
        self.reporter.step(f"Downloading {http_client.redact_url(url)}")
        offers = self._mds_versions_to_offer(url)
        if len(offers) == 1:
            return self._download_version(url, offers[0])
        for version in offers:
            try:
                return self._download_version(url, version)
            except http_client.RefusedError as error:
                if error.status not in WRONG_VERSION_STATUSES:
                    raise
                last_refusal = error
        message = (
            f"{http_client.redact_url(url)} {last_refusal.description} when asked for MDS "
            f"{', '.join(filter(None, offers))}. Check the address, or name its version in an Accept --header."
        )
        raise http_client.RefusedError(message, last_refusal.status, last_refusal.description)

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
        if self._is_named_server(url) and self.headers.fixed_value("Accept") is not None:
            return [None]  # the user has chosen the version
        path = urlsplit(url).path.rstrip("/")
        if path.endswith("vehicles/status"):  # only MDS 2 has this
            return [version for version in MDS_MEDIA_TYPES if version.startswith("2.")]
        if path.endswith("vehicles"):
            return [None, *MDS_MEDIA_TYPES]
        return [None]

    def _is_named_server(self, url: str) -> bool:
        return self.url is not None and _server_of(url) == _server_of(self.url)

    def _download_version(self, url: str, mds_version: str | None) -> bytes:
        headers: dict[str, str] = {}  # of the latest request, which may follow a redirect or a failed try

        def headers_for(address: str) -> Mapping[str, str]:
            headers.clear()
            if mds_version:
                headers["Accept"] = f"{MDS_MEDIA_TYPES[mds_version]};version={mds_version}"
            if self._is_named_server(address):
                headers.update(self.headers.for_next_request())
            return headers

        request = http_client.Request(
            url, max_bytes=MAX_SOURCE_BYTES, timeout=TIMEOUT_SECONDS, remedy=DOWNLOAD_REMEDY, headers_for=headers_for
        )
        try:
            reply = http_client.download(request, self.reporter)
        except http_client.RefusedError as error:
            raise self.headers.explain_refusal(error, http_client.redact_url(url), sent=headers) from None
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


def _server_of(url: str) -> tuple[str, str | None, int]:
    """The scheme, host and port."""
    parts = urlsplit(url)
    default_port = 443 if parts.scheme == "https" else 80
    return parts.scheme, parts.hostname, parts.port or default_port
