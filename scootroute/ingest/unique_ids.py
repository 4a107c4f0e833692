"""Give every scooter of every source an id of its own."""

from collections.abc import Hashable
from dataclasses import replace

from scootroute.ingest.columns.timestamps import newest
from scootroute.ingest.scooter import RawScooter, Source
from scootroute.reporting import Reporter, counted, short_list

UNMISTAKABLE = 16  # characters; two operators will not both have used such an id


def with_own_ids(sources: list[Source], reporter: Reporter) -> list[Source]:
    sources = _newest_of_all(sources, reporter) if len(sources) > 1 else sources
    given = {scooter.id for source in sources for scooter in source.scooters}
    uses: dict[str, int] = {}
    for source in sources:
        for index, scooter in enumerate(source.scooters):
            if scooter.id and scooter.id not in uses:
                uses[scooter.id] = 1
                continue
            fresh = scooter.id
            while fresh in given:
                count = uses[scooter.id] = uses.get(scooter.id, 0) + 1
                fresh = f"{scooter.id}#{count}" if scooter.id else f"scooter-{count}"
            given.add(fresh)
            source.scooters[index] = replace(scooter, id=fresh)
    if repeated := [name for name, count in uses.items() if name and count > 1]:
        reporter.warn(
            f"{counted(len(repeated), 'id')} repeated: {short_list(repeated)}. "
            "All are kept; repeats end in #2, #3. If these "
            "are polls of one fleet, give only the last, or one file with a --time-column."
        )
    return sources


def _newest_of_all(sources: list[Source], reporter: Reporter) -> list[Source]:
    """Polls of one fleet may come as a file each."""

    def key(it: RawScooter) -> Hashable | None:
        return (it.operator, it.id) if it.id and (it.operator or len(it.id) >= UNMISTAKABLE) and it.seen > 0 else None

    found = [(number, it) for number, source in enumerate(sources) for it in source.scooters]
    rows = newest([key(it) for _, it in found], [it.seen for _, it in found], [(it.lon, it.lat) for _, it in found])
    if len(rows) < len(found):
        reporter.warn(f"The sources share ids, so only each one's newest row counts: {len(rows):,} of {len(found):,}.")
    kept = [Source(source.name, []) for source in sources]
    for number, scooter in map(found.__getitem__, rows):
        kept[number].scooters.append(scooter)
    return [new for new, old in zip(kept, sources, strict=True) if new.scooters or not old.scooters]
