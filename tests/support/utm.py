"""A quick look-up of UTM zones. osmnx makes several for each request, and pyproj reads its whole database for each."""

from functools import cache

from pyproj.database import query_utm_crs_info

_all_zones = cache(query_utm_crs_info)


def zones_at(datum_name, area_of_interest):
    """Stand in for `query_utm_crs_info`, which geopandas asks for the zones that hold one point."""
    lon = area_of_interest.west_lon_degree
    lat = area_of_interest.south_lat_degree
    return [zone for zone in _all_zones(datum_name) if _holds(zone.area_of_use, lon, lat)]


def _holds(area, lon, lat):
    return area.west <= lon <= area.east and area.south <= lat <= area.north
