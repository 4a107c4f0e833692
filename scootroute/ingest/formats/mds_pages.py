"""Follow the pages of an MDS endpoint, so that none is lost in silence."""

from collections.abc import Iterator
from typing import Any

from scootroute.errors import ServiceError
from scootroute.ingest.columns.cell_values import as_dict, as_text
from scootroute.ingest.feeds import Origin, resolve_link
from scootroute.ingest.limits import require_within_scooter_limit

MAX_PAGES = 2000


def list_on_page(page: Any, key: str) -> list[Any] | None:
    """Find a list at the top of a page, as in MDS 2, or under `data`, as in MDS 1."""
    page = as_dict(page)
    for holder in (page, as_dict(page.get("data"))):
        if isinstance(holder.get(key), list):
            return holder[key]
    return None


def read_all_pages(first_page: Any, key: str, origin: Origin, url: str | None) -> list[dict[str, Any]]:
    """Join the lists called `key` of a page and all that follow it. `url` is the first page's, or None for a file.

    A vehicle that moves to the next page while the pages are read comes once.
    """
    vehicles: dict[object, dict[str, Any]] = {}
    for page_number, page in enumerate(_follow_pages(first_page, origin, url), 1):
        listed = list_on_page(page, key)
        if listed is None:
            raise ServiceError(f"Page {page_number} of {origin.name} has no list {key}. Try again later.")
        for index, vehicle in enumerate(map(as_dict, listed)):
            identity = as_text(vehicle.get("device_id")) or (page_number, index)
            vehicles[identity] = vehicle
        require_within_scooter_limit(len(vehicles), origin.name)
    return list(vehicles.values())


def _follow_pages(page: Any, origin: Origin, url: str | None) -> Iterator[Any]:
    yield page
    if _are_pages_out_of_reach(page, origin, url):
        origin.reporter.warn(f"{origin.name} is one page of several. Give the feed's first URL, or every saved page.")
    if url is None:
        return
    visited = {url}
    while link := _next_link(page, origin, url):
        next_url = resolve_link(origin.final_urls.get(url, url), link)
        if next_url == url:
            origin.reporter.warn(
                f"Page {len(visited)} of {origin.name} names itself as the next, so it is taken for the last."
            )
            return
        if next_url in visited or len(visited) >= MAX_PAGES:
            raise ServiceError(f"The pages of {origin.name} never end. Tell its operator, or give saved pages.")
        url = next_url
        visited.add(url)
        page = origin.download_json(url)
        yield page


def _are_pages_out_of_reach(first_page: Any, origin: Origin, url: str | None) -> bool:
    """Earlier pages are never fetched, and nor are the later pages of a saved file."""
    previous_link = _link_in_body(first_page, "prev")
    if previous_link and previous_link != url:
        return True
    return url is None and bool(_next_link(first_page, origin, url))


def _next_link(page: Any, origin: Origin, url: str | None) -> str:
    """The page's body names the next page, or else its Link header did."""
    return _link_in_body(page, "next") or origin.next_pages.get(url or "", "")


def _link_in_body(page: Any, relation: str) -> str:
    """A link is a URL, or an object with an `href`."""
    link = as_dict(as_dict(page).get("links")).get(relation)
    return as_text(as_dict(link).get("href", link))
