"""The HTTP client that all downloads share: our name, limits on size and time, and retries that say what happened."""

from scootroute.http_client.messages import USER_AGENT, Reply, Request, redact_url, require_http, without_login
from scootroute.http_client.retries import RefusedError, download

__all__ = ["USER_AGENT", "RefusedError", "Reply", "Request", "download", "redact_url", "require_http", "without_login"]
