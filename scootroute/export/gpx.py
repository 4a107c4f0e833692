"""GPX 1.1: a named waypoint for each stop and a track for each trip."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scootroute.export.request import ExportRequest
from scootroute.model.plan import StreetPlan
from scootroute.model.trips import Stop
from scootroute.wording import plan_phrases


def xml_safe(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return re.sub("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "\ufffd", text)


def gpx_text(request: ExportRequest[StreetPlan]) -> str:
    plan = request.plan
    vans = request.vans
    root = Element("gpx", version="1.1", creator="scootroute", xmlns="http://www.topografix.com/GPX/1/1")
    metadata = _describe(
        SubElement(root, "metadata"), name=plan.place, desc=plan_phrases.SAMPLE_NOTICE if plan.sample else ""
    )
    _describe(
        SubElement(metadata, "copyright", author="OpenStreetMap contributors"),
        license="https://opendatacommons.org/licenses/odbl/",
    )
    for number, depot in enumerate(plan.depots):
        _describe(_point(root, "wpt", depot.lon, depot.lat), name=plan_phrases.depot_name(number), type="Depots")
    trips = [(van, number, trip) for van in vans for number, trip in enumerate(plan.trips_of(van), 1)]
    for van, number, trip in trips:  # the schema wants all waypoints before the first track
        for order, stop in enumerate(trip.stops, 1):
            _describe(
                _point(root, "wpt", stop.lon, stop.lat),
                name=f"{van}.{number}.{order} {stop.street or ''}".strip(),
                desc=f"{stop.arrival_time}: {_work(stop, trip.start_load is not None)}",
                type=f"Van {van} trip {number}",
            )
    for van, number, trip in trips:
        load = plan_phrases.to_load(trip)
        segment = SubElement(
            _describe(SubElement(root, "trk"), name=f"Van {van} trip {number}", desc=load and f"Load {load}"), "trkseg"
        )
        for lon, lat in trip.path:
            _point(segment, "trkpt", lon, lat)
    indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode") + "\n"


def _work(stop: Stop, is_mixed: bool) -> str:
    jobs = {"take " * is_mixed: stop.scooters, "swap ": stop.swapped}
    drop = [f"put down {stop.dropped} at {stop.target}"] * bool(stop.dropped)
    return "; ".join(drop + [verb + ", ".join(names) for verb, names in jobs.items() if names])


def _point(parent: Element, tag: str, lon: float, lat: float) -> Element:
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")


def _describe(parent: Element, **texts: str) -> Element:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = xml_safe(text)
    return parent
