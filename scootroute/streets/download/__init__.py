"""Download places from Nominatim and streets from Overpass.

osmnx builds and sends every request. We read the replies ourselves, because osmnx's graph builder drops the turn
restrictions and barrier tags that the driving rules need.
"""
