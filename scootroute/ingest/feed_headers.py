"""The headers that the user sends to a feed's server. They may hold keys, so no message quotes them."""

import base64
import json
import os
import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path

from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, read_bytes
from scootroute.http_client import RefusedError
from scootroute.ingest.columns.cell_values import as_dict, as_number, as_text

HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
PRINTABLE_ASCII = re.compile(r"[ -~]*")
# A token, alone or as it stands in a header. Quotes are allowed, since tools that print JSON leave them.
TOKEN_LINE = re.compile(r"""(?:authorization:\s*)?(?:bearer\s+)?["']?(?P<token>[!#-&(-~]+)["']?""", re.I | re.ASCII)
MAX_TOKEN_FILE_BYTES = 10**6
TOKEN_REFUSED_STATUSES = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)


@dataclass(frozen=True)
class FeedHeaders:
    """Fixed headers, and a file with a bearer token. The file is read for each request, so the token can be renewed."""

    fixed: Mapping[str, str] = field(default_factory=dict, repr=False)
    token_file: Path | None = None

    def __post_init__(self) -> None:
        if self.token_file is not None and self.fixed_value("Authorization") is not None:
            raise InputError("--token-file and --header both give an Authorization header. Drop one of them.")

    def __bool__(self) -> bool:
        return bool(self.fixed) or self.token_file is not None

    def fixed_value(self, name: str) -> str | None:
        """Look a fixed header up, whatever the case of its name."""
        return next((value for key, value in self.fixed.items() if key.lower() == name.lower()), None)

    def for_next_request(self) -> dict[str, str]:
        """Return all headers, with the token that is in the file now."""
        headers = dict(self.fixed)
        if self.token_file is not None:
            headers["Authorization"] = f"Bearer {read_token(self.token_file)}"
        return headers

    def explain_refusal(self, refusal: RefusedError, server: str, sent: Mapping[str, str]) -> ServiceError:
        """Reword a refusal that the bearer token in the `sent` headers may have caused. Others stay as they are."""
        scheme, _, token = as_text(FeedHeaders(sent).fixed_value("Authorization")).partition(" ")
        if scheme.lower() != "bearer" or refusal.status not in TOKEN_REFUSED_STATUSES:
            return refusal
        if self.token_file is None:
            place = "--header"
            remedy = "Give a new one. With --token-file, a token can be renewed without a restart."
        else:
            place = str(self.token_file)
            remedy = "Write a new one to that file and try again; nothing needs a restart."
        cause = f"{server} {refusal.description}. The token in {place}"
        expiry = _expiry_of(token)
        if expiry is not None and expiry <= time.time():
            # This is no RefusedError, which a reader may take to mean that an optional endpoint is not offered.
            return ServiceError(
                f"{cause} expired at {time.strftime('%Y-%m-%d %H:%M', time.gmtime(expiry))} UTC. {remedy}"
            )
        doubt = "has expired, is wrong, or does not open this address" if expiry is None else "is not accepted there"
        return RefusedError(f"{cause} {doubt}. {remedy}", refusal.status, refusal.description)


def parse_headers(lines: Sequence[str]) -> dict[str, str]:
    """Parse the values of --header."""
    headers = {}
    for line in lines:
        name, colon, value = (part.strip() for part in line.partition(":"))
        if not (colon and HEADER_NAME.fullmatch(name) and PRINTABLE_ASCII.fullmatch(value)):
            raise InputError("A --header is malformed. Write it as 'Name: value', on one line, in plain ASCII.")
        headers[name] = value
    return headers


def read_token(path: Path) -> str:
    """Read a bearer token from a file that holds the token alone, or an OAuth server's JSON reply."""
    if not os.path.isfile(path):  # the name is not quoted, since it may be the token itself
        raise InputError("--token-file names no regular file. Save the token in a file, and give that file's name.")
    text, _ = decode(read_bytes(path, MAX_TOKEN_FILE_BYTES), str(path))
    text = text.strip()
    if not text:
        raise InputError(f"The token file {path} is empty. If the token is being renewed, try again in a moment.")
    if text.startswith("{"):
        text = as_text(_json_object(text).get("access_token"))
    match = TOKEN_LINE.fullmatch(text)
    if match is None:
        raise InputError(f"{path} holds no token. Write the token alone on one line, or JSON with an access_token.")
    return match["token"]


def _expiry_of(token: str) -> float | None:
    """Read when a JSON Web Token expires, in seconds since 1970. Other tokens do not say."""
    with suppress(ValueError):
        _, claims, _ = token.split(".")
        # A token leaves out the padding of Base64, and the decoder ignores any that is too much.
        expiry = as_number(_json_object(base64.urlsafe_b64decode(claims + "==")).get("exp"))
        if expiry >= 0:
            return expiry
    return None


def _json_object(text: str | bytes) -> dict[str, object]:
    """Parse a JSON object. Anything else gives an empty one, since a parser's error might quote the token."""
    try:
        return as_dict(json.loads(text))
    except (ValueError, RecursionError):
        return {}
