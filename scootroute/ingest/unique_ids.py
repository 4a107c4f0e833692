"""Give every scooter of every source an id of its own."""

from dataclasses import replace

from scootroute.ingest.scooter import Source
from scootroute.reporting import Reporter, counted, short_list


def make_ids_unique(sources: list[Source], reporter: Reporter) -> None:
    """Rename scooters in place: repeats of the id `a` become a#2 and a#3, and those with no id scooter-1 and so on."""
    ids_in_use = {scooter.id for source in sources for scooter in source.scooters}
    last_number: dict[str, int] = {}  # for each id as it was read
    for source in sources:
        for index, scooter in enumerate(source.scooters):
            if scooter.id and scooter.id not in last_number:
                last_number[scooter.id] = 1
                continue
            new_id = scooter.id
            while new_id in ids_in_use:
                number = last_number.get(scooter.id, 0) + 1
                last_number[scooter.id] = number
                new_id = f"{scooter.id}#{number}" if scooter.id else f"scooter-{number}"
            ids_in_use.add(new_id)
            source.scooters[index] = replace(scooter, id=new_id)
    repeated = [scooter_id for scooter_id, number in last_number.items() if scooter_id and number > 1]
    if repeated:
        reporter.warn(
            f"{counted(len(repeated), 'id')} repeated: {short_list(repeated)}. All are kept; repeats end in #2, #3. "
            "If these are polls of one fleet, give only the last, or one file with a --time-column."
        )
