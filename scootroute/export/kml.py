"""A plan as KML 2.2, for Google Earth and Google My Maps.

My Maps makes a layer of each folder and takes only so many features, so folders are not nested, and scooters are listed
in their stop's description instead of being placemarks.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from scootroute.export.features import Feature, plan_features
from scootroute.export.request import ExportRequest
from scootroute.export.xml_text import add_text_elements, xml_document
from scootroute.model.plan import StreetPlan
from scootroute.model.sites import Depot
from scootroute.model.targets import Target
from scootroute.model.trips import Stop, StreetTrip
from scootroute.planning.work_totals import WorkTotals
from scootroute.web.pages.shared.html import COLOURS, van_colour
from scootroute.wording import plan_phrases

DEPOT_COLOUR = "#1b2430"
MET_TARGET_COLOUR = "#0b7a56"
SHORT_TARGET_COLOUR = "#c2410c"
LINE_WIDTH_PIXELS = 4
LABEL_SCALE = 0.7  # stops are close together
# My Maps' own pin. It is white, so that it can take any colour; Google Earth's default pin is yellow.
PIN_URL = "https://www.gstatic.com/mapspro/images/stock/503-wht-blank_maps.png"
PIN_NUMBER = 1899


@dataclass(frozen=True, kw_only=True)
class _Placemark:
    """A line or a pin. All its text is plain, and is escaped when it is written."""

    folder: str
    name: str
    details: Sequence[str]  # the lines of its description
    colour: str  # as #rrggbb
    points: Sequence[Sequence[float]]  # longitudes and latitudes; a pin has one

    @property
    def is_line(self) -> bool:
        return len(self.points) > 1

    @property
    def style_id(self) -> str:
        """An id in the form that My Maps writes, since My Maps reads an icon's shape and colour from the id."""
        rgb = self.colour.removeprefix("#").upper()
        return f"line-{rgb}-{LINE_WIDTH_PIXELS * 1000}" if self.is_line else f"icon-{PIN_NUMBER}-{rgb}"


def kml_text(request: ExportRequest[StreetPlan]) -> str:
    plan = request.plan
    maker = _PlacemarkMaker(plan, colours_by_trip=len(request.vans) == 1)
    placemarks = [placemark for placemark in map(maker.placemark, plan_features(request)) if placemark]

    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    about = _as_html(plan.place, [plan_phrases.sample_notice(plan), plan_phrases.CREDIT])
    add_text_elements(document, name=plan.place, open="1", description=about)
    one_of_each_style = {placemark.style_id: placemark for placemark in placemarks}
    for placemark in one_of_each_style.values():
        _add_style(document, placemark)
    folders: dict[str, Element] = {}
    for placemark in placemarks:
        if placemark.folder not in folders:
            folders[placemark.folder] = SubElement(document, "Folder")
            add_text_elements(folders[placemark.folder], name=placemark.folder)
        _add_placemark(folders[placemark.folder], placemark)
    return xml_document(root)


class _PlacemarkMaker:
    """Names, describes and colours one plan's features. Each van has a colour; if there is one van, each trip has."""

    def __init__(self, plan: StreetPlan, *, colours_by_trip: bool) -> None:
        self.plan = plan
        self.totals = WorkTotals(plan)
        self.colours_by_trip = colours_by_trip

    def placemark(self, feature: Feature) -> _Placemark | None:
        """None for a scooter, whether served or skipped."""
        properties = feature.properties
        match feature.subject:
            case Depot(lon=lon, lat=lat):
                name = properties["name"]
                return _Placemark(folder="Depots", name=name, details=(), colour=DEPOT_COLOUR, points=[(lon, lat)])
            case StreetTrip() as trip:
                return self._trip(trip, properties["trip"])
            case Stop() as stop:
                return self._stop(
                    stop, van=properties["van"], trip_number=properties["trip"], stop_number=properties["stop"]
                )
            case Target() as target:
                return self._target(target)
        return None

    def _trip(self, trip: StreetTrip, trip_number: int) -> _Placemark:
        departure = self.plan.settings.clock.time_at(trip.departure)
        end = self.plan.settings.clock.time_at(trip.end)
        load = plan_phrases.cargo_phrase(trip)
        return _Placemark(
            folder=plan_phrases.van_name(self.plan, trip.van),
            name=plan_phrases.trip_name(trip.van, trip_number),
            details=[
                f"{departure}–{end}, {plan_phrases.format_distance(self.plan, trip.distance)}",
                f"Load {load}" if load else "",
                plan_phrases.work_phrase(self.totals, [trip]),
            ],
            colour=self._colour(trip.van, trip_number),
            points=trip.path,
        )

    def _stop(self, stop: Stop, *, van: int, trip_number: int, stop_number: int) -> _Placemark:
        return _Placemark(
            folder=plan_phrases.van_name(self.plan, van),
            name=plan_phrases.stop_name(stop, van=van, trip_number=trip_number, stop_number=stop_number),
            details=[stop.arrival_time, *plan_phrases.stop_work(stop, is_plain_collection=False)],
            colour=self._colour(van, trip_number),
            points=[(stop.lon, stop.lat)],
        )

    def _target(self, target: Target) -> _Placemark:
        time_window = plan_phrases.task_instruction(target, self.plan.settings.clock, names_task=False)
        return _Placemark(
            folder="Targets",
            name=target.name or target.id,
            details=[f"{target.before} → {target.after} of {target.target} wanted {time_window}".strip()],
            colour=MET_TARGET_COLOUR if target.is_met else SHORT_TARGET_COLOUR,
            points=[(target.lon, target.lat)],
        )

    def _colour(self, van: int, trip_number: int) -> str:
        return COLOURS[(trip_number - 1) % len(COLOURS)] if self.colours_by_trip else van_colour(van)


def _add_style(document: Element, placemark: _Placemark) -> None:
    style = SubElement(document, "Style", id=placemark.style_id)
    colour = _kml_colour(placemark.colour)
    if placemark.is_line:
        add_text_elements(SubElement(style, "LineStyle"), color=colour, width=str(LINE_WIDTH_PIXELS))
    else:
        icon_style = SubElement(style, "IconStyle")
        add_text_elements(icon_style, color=colour)
        add_text_elements(SubElement(icon_style, "Icon"), href=PIN_URL)
        add_text_elements(SubElement(style, "LabelStyle"), scale=str(LABEL_SCALE))
    # The default balloon would also show the name, and would read it as HTML.
    add_text_elements(SubElement(style, "BalloonStyle"), text="$[description]")


def _kml_colour(css_colour: str) -> str:
    """KML writes a colour as opacity, blue, green and red."""
    red, green, blue = bytes.fromhex(css_colour.removeprefix("#"))
    return f"ff{blue:02x}{green:02x}{red:02x}"


def _add_placemark(folder: Element, placemark: _Placemark) -> None:
    element = SubElement(folder, "Placemark")
    description = _as_html(placemark.name, placemark.details)
    add_text_elements(element, name=placemark.name, description=description, styleUrl=f"#{placemark.style_id}")
    coordinates = " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in placemark.points)
    if placemark.is_line:
        # A tessellated line follows the terrain, instead of cutting through hills.
        add_text_elements(SubElement(element, "LineString"), tessellate="1", coordinates=coordinates)
    else:
        add_text_elements(SubElement(element, "Point"), coordinates=coordinates)


def _as_html(heading: str, lines: Sequence[str]) -> str:
    """A description. Viewers read it as HTML after undoing XML's escapes, so text needs HTML's escapes as well."""
    escaped_lines = [html.escape(line) for line in lines if line]
    return "<br>".join([f"<b>{html.escape(heading)}</b>", *escaped_lines])
