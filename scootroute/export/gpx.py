"""A plan as GPX 1.1, for navigation apps: a named waypoint for each stop, and a track for each trip."""

from xml.etree.ElementTree import Element, SubElement

from scootroute.export.request import ExportRequest
from scootroute.export.xml_text import add_text_elements, xml_document
from scootroute.model.plan import StreetPlan
from scootroute.model.trips import StreetTrip
from scootroute.wording import plan_phrases


def gpx_text(request: ExportRequest[StreetPlan]) -> str:
    plan = request.plan
    root = Element("gpx", version="1.1", creator="scootroute", xmlns="http://www.topografix.com/GPX/1/1")
    _add_metadata(root, plan)
    for index, depot in enumerate(plan.depots):
        waypoint = _add_point(root, "wpt", depot.lon, depot.lat)
        add_text_elements(waypoint, name=plan_phrases.depot_name(index), type="Depots")
    numbered_trips = [numbered for van in request.vans for numbered in enumerate(plan.trips_of(van), 1)]
    # The schema wants all waypoints before the first track.
    for number, trip in numbered_trips:
        _add_waypoints(root, trip, number)
    for number, trip in numbered_trips:
        _add_track(root, trip, number)
    return xml_document(root)


def _add_metadata(root: Element, plan: StreetPlan) -> None:
    metadata = SubElement(root, "metadata")
    add_text_elements(metadata, name=plan.place, desc=plan_phrases.sample_notice(plan))
    copyright_element = SubElement(metadata, "copyright", author="OpenStreetMap contributors")
    add_text_elements(copyright_element, license="https://opendatacommons.org/licenses/odbl/")


def _add_waypoints(root: Element, trip: StreetTrip, trip_number: int) -> None:
    for stop_number, stop in enumerate(trip.stops, 1):
        work = plan_phrases.stop_work(stop, is_plain_collection=trip.start_load is None)
        add_text_elements(
            _add_point(root, "wpt", stop.lon, stop.lat),
            name=plan_phrases.stop_name(stop, van=trip.van, trip_number=trip_number, stop_number=stop_number),
            desc=f"{stop.arrival_time}: {'; '.join(work)}",
            type=plan_phrases.trip_name(trip.van, trip_number),
        )


def _add_track(root: Element, trip: StreetTrip, trip_number: int) -> None:
    track = SubElement(root, "trk")
    load = plan_phrases.cargo_phrase(trip)
    add_text_elements(track, name=plan_phrases.trip_name(trip.van, trip_number), desc=f"Load {load}" if load else "")
    segment = SubElement(track, "trkseg")
    for lon, lat in trip.path:
        _add_point(segment, "trkpt", lon, lat)


def _add_point(parent: Element, tag: str, lon: float, lat: float) -> Element:
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")
