"""Phrases about a night under way, for the terminal and the live pages."""

from scootroute.dispatch.report import ReplanResult
from scootroute.dispatch.state.night import Night
from scootroute.model import events
from scootroute.model.clock import format_duration
from scootroute.model.tasks import TaskKind
from scootroute.reporting import counted

MAX_VANS_NAMED = 12
ON_TIME_SECONDS = 90  # a van that is nearer to its plan than this is on time


def describe_replan(result: ReplanResult) -> list[str]:
    """The lines that tell the dispatcher what a replan has done."""
    clock = result.plan.settings.clock
    lines = []
    if result.undone is not None:
        lines.append(f"The replan of {clock.time_at(result.undone)} is undone, with all that it recorded.")
    if result.changed is None:
        return lines

    done = "collected" if result.plan.is_plain_collection else "done"
    counts = [f"{result.served:,} {done}"]
    if feed := result.feed:
        counts += [f"{len(feed.gone):,} gone", f"{feed.new_count:,} new", f"{len(feed.renamed):,} with a new id"]
        if feed.recounted_stations:
            counts.append(f"{counted(feed.recounted_stations, 'station')} counted again")
    when = f"At {clock.time_at(result.elapsed)}, {format_duration(result.elapsed)} into the night"
    lines.append(f"{when}: {', '.join(counts)}.")
    lines.append(f"{_describe_route_changes(result.changed)}.")
    return lines


def _describe_route_changes(vans: tuple[int, ...]) -> str:
    if not vans:
        return "No van's route changed"
    if len(vans) == 1:
        return f"The route of van {vans[0]} changed"
    if len(vans) > MAX_VANS_NAMED:
        return f"The routes of {len(vans):,} vans changed"
    return f"The routes of vans {', '.join(map(str, vans[:-1]))} and {vans[-1]} changed"


def describe_lateness(seconds: float) -> str:
    if abs(seconds) < ON_TIME_SECONDS:
        return "on time"
    direction = "late" if seconds > 0 else "early"
    return f"{format_duration(abs(seconds))} {direction}"


def describe_event(night: Night, event: events.Event) -> str:
    """One line for an event, such as "Van 2 took a17"."""
    match event:
        case events.ScooterServed():
            return f"Van {event.van} {event.task.effects.past_tense} {event.scooter.id}"
        case events.PutDown():
            return f"Van {event.van} {TaskKind.DROP.effects.past_tense} {event.count} at {event.target}"
        case events.NotFound(van=None):
            return f"Not found: {event.scooter.id}"
        case events.NotFound():
            return f"Van {event.van} did not find {event.scooter.id}"
        case events.Unloaded():
            return f"Van {event.van} unloaded"
        case events.Withdrawn():
            return f"Dropped {event.scooter.id}"
        case events.VanOut():
            return f"Van {event.van} is out"
        case events.VanAdded():
            return f"Van {event.van} is added"
        case events.ShiftChanged():
            return f"Shifts are {format_duration(event.shift)}"
        case events.AreaClosed():
            return "An area is closed"
        case events.FeedLoaded():
            return "A fresh feed is loaded"
        case events.Planned() if event is night.event_index.recorded(events.Planned)[0]:
            return "Planned"
        case events.Planned():
            return f"Replanned. {_describe_route_changes(event.changed)}"
        case events.Opened():
            return "The night is opened"
        case events.Retired():
            return "The night is retired"
        case events.Undo():
            return _describe_undo(night, event)
        case _:
            return event.kind


def _describe_undo(night: Night, undo: events.Undo) -> str:
    """Names the last of the undone events, which for a replan is the plan itself."""
    *others, last = night.event_index.undone_by(undo)
    text = "Undone: " + describe_event(night, last).removeprefix("Undone: ")
    if others:
        text += f", with {counted(len(others), 'other event')}"
    return text
