"""Invented routes."""

import json


def write_routes(folder, points_by_name):
    """Writes lines of `[longitude, latitude]` as GeoJSON, and returns the file's name."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "LineString", "coordinates": points},
        }
        for name, points in points_by_name.items()
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    (folder / "routes.geojson").write_text(content)
    return "routes.geojson"
