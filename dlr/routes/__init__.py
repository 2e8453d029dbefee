"""A line's route on the ground: read from GeoJSON, KML, KMZ or a table, and cut into sections.

route = read_route("l1.kmz", names=["L1"])
for piece in route.pieces:
    sections = straight_sections(piece, max_turn_deg=10)
"""

from dlr.routes.files import Route, read_route
from dlr.routes.geometry import Point, StraightSection, distance_km, straight_sections

__all__ = ["Point", "Route", "StraightSection", "distance_km", "read_route", "straight_sections"]
