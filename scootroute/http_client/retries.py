"""Try a request a few times, wait as long as the server asks, and say what happened."""

import email.utils
import math
import time

import requests

from scootroute.errors import ServiceError
from scootroute.http_client.faults import Fault, StatusError, diagnose
from scootroute.http_client.messages import Reply, Request, redact_url, require_http
from scootroute.http_client.transfer import try_once
from scootroute.reporting import Reporter

MAX_TRIES = 3
WAIT_SECONDS_PER_FAULT = 0.5  # after a fault of the connection; the wait grows with each try
MAX_WAIT_SECONDS = 300.0


class RefusedError(ServiceError):
    """An HTTP status that another try would not change."""

    def __init__(self, message: str, status: int, description: str) -> None:
        super().__init__(message)
        self.status = status
        self.description = description  # what the server did, to follow its name in another message


def download(request: Request, reporter: Reporter) -> Reply:
    """Download a reply, trying again after transient faults. Raises a ServiceError that names the fault."""
    require_http(request.url)
    server = redact_url(request.url)
    faults: list[Fault] = []
    while True:
        try:
            return try_once(request)
        except (StatusError, requests.RequestException, OSError, UnicodeError) as error:
            fault = diagnose(error, request.timeout)
            status_error = error if isinstance(error, StatusError) else None
        faults.append(fault)
        remedy = _remedy(fault, request)
        if not fault.is_transient:
            message = f"{server} {fault.description}. {remedy}"
            if status_error is not None:
                raise RefusedError(message, status_error.status, fault.description)
            raise ServiceError(message)

        if status_error is None:
            wait = WAIT_SECONDS_PER_FAULT * len(faults)
        else:
            wait = _parse_retry_after(status_error.retry_after, default=request.busy_wait)
        if wait > MAX_WAIT_SECONDS:
            raise ServiceError(f"{server} {fault.description} and asks for a wait of {wait / 60:.0f} minutes. {remedy}")
        if len(faults) == MAX_TRIES:
            raise ServiceError(f"{server} {_describe_all_tries(faults)}. {remedy}")
        reporter.warn(
            f"{server} {fault.description}; waiting {wait:.3g} s before try {len(faults) + 1} of {MAX_TRIES}."
        )
        time.sleep(wait)


def _remedy(fault: Fault, request: Request) -> str:
    """Choose the most specific advice."""
    if fault.remedy:
        return fault.remedy
    if fault.is_busy and request.busy_remedy:
        return request.busy_remedy
    return request.remedy


def _describe_all_tries(faults: list[Fault]) -> str:
    descriptions = list(dict.fromkeys(fault.description for fault in faults))
    if len(descriptions) == 1:
        return f"{descriptions[0]}, on each of {len(faults)} tries"
    return f"{', then '.join(descriptions)}, in {len(faults)} tries"


def _parse_retry_after(header: str | None, default: float) -> float:
    """The seconds that a Retry-After header asks for, as a number or as a date."""
    try:
        seconds = float(header or default)
    except ValueError:
        date = email.utils.parsedate_tz(header)
        seconds = default if date is None else email.utils.mktime_tz(date) - time.time()
    return max(0.0, seconds) if math.isfinite(seconds) else default
