"""Phrases about a night under way, for the terminal and the dispatcher's page."""

from scootroute.dispatch.report import Replanned
from scootroute.dispatch.state.night import Night
from scootroute.model import events
from scootroute.model.clock import format_duration, format_time_of_day
from scootroute.model.events import Event
from scootroute.reporting import counted

MAX_NAMED = 12


def replan_news(result: Replanned) -> list[str]:
    start, lines = result.plan.settings.start, []
    if result.undone is not None:
        lines.append(f"The replan of {format_time_of_day(start, result.undone)} is undone, with all that it recorded.")
    if result.changed is None:
        return lines
    counts = [f"{result.served:,} {'done' if not result.plan.is_plain_collection else 'collected'}"]
    if feed := result.feed:
        counts += [f"{len(feed.gone):,} gone", f"{feed.new:,} new", f"{len(feed.renamed):,} with a new id"]
    when = f"At {format_time_of_day(start, result.elapsed)}, {format_duration(result.elapsed)} into the night"
    return [*lines, f"{when}: {', '.join(counts)}.", changed_routes(result.changed) + "."]


def changed_routes(vans: tuple[int, ...]) -> str:
    if len(vans) > MAX_NAMED:
        return f"The routes of {len(vans):,} vans changed"
    if len(vans) > 1:
        return f"The routes of vans {', '.join(map(str, vans[:-1]))} and {vans[-1]} changed"
    return f"The route of van {vans[0]} changed" if vans else "No van's route changed"


def lateness(seconds: float) -> str:
    return "on time" if abs(seconds) < 90 else f"{format_duration(abs(seconds))} {'late' if seconds > 0 else 'early'}"


def described(night: Night, event: Event) -> str:
    van, name = f"Van {event.van}", event.scooter.id if event.scooter else ""
    if event.kind == events.UNDO:
        undone = [night.ledger.by_id[it] for it in event.undoes]
        more = f", with {counted(len(undone) - 1, 'other event')}" * (len(undone) > 1)
        return f"Undone: {described(night, undone[-1]).removeprefix('Undone: ')}{more}"
    if event.kind == events.PLANNED:
        is_first = event is night.ledger.ever(events.PLANNED)[0]
        return "Planned" if is_first else f"Replanned. {changed_routes(event.changed)}"
    return {
        events.TAKEN: f"{van} took {name}",
        events.SWAPPED: f"{van} swapped {name}",
        events.PUT_DOWN: f"{van} put down {event.count} at {event.target}",
        events.NOT_FOUND: f"{van} did not find {name}" if event.van else f"Not found: {name}",
        events.UNLOADED: f"{van} unloaded",
        events.WITHDRAWN: f"Dropped {name}",
        events.VAN_OUT: f"{van} is out",
        events.VAN_ADDED: f"{van} is added",
        events.SHIFT: f"Shifts are {format_duration(event.shift or 0)}",
        events.CLOSED: "An area is closed",
        events.FEED: "A fresh feed is loaded",
        events.OPENED: "The night is opened",
        events.RETIRED: "The night is retired",
    }.get(event.kind, event.kind)
