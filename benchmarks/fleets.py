"""A large, varied, invented fleet, written as a configuration with a sections file."""

import csv
from time import time

import numpy as np

CONDUCTORS = ["AC 150/24", "AC 240/32", "AC 300/39", "AC 400/51", "ACSR Drake", "ACSR Zebra"]
COLUMNS = ["line", "section", "conductor", "stations", "latitude", "longitude"]
COLUMNS += ["azimuth_deg", "elevation_m", "length_km"]
SECTIONS_PER_LINE, SECTIONS_PER_STATION = 20, 50


def fleet_keys(folder, sections):
    """Writes the sections file, and gives the keys that go with it."""
    random = np.random.default_rng(6)
    lines, stations = sections // SECTIONS_PER_LINE, sections // SECTIONS_PER_STATION
    with (folder / "sections.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        for line in range(lines):
            conductor = random.choice(CONDUCTORS)
            place = random.uniform((45, 20), (65, 130))
            for number in range(SECTIONS_PER_LINE):
                near = stations_near(line, number, sections)
                writer.writerow(
                    [
                        *(f"L{line}", f"s{number}", conductor, " ".join(f"W{n}" for n in near)),
                        *(place + number / 300).round(4),
                        *(random.integers(0, 180), random.integers(0, 900), 0.35),
                    ]
                )
    measures = ["air_temperature_c", "wind_speed_ms", "wind_direction_deg", "irradiance_wm2"]
    return {
        "stations": [{"id": f"W{n}", "measures": list(measures)} for n in range(stations)],
        "lines": [],
        "sections_file": "sections.csv",
    }


def stations_near(line, section, sections):
    """The numbers of a section's one or two stations."""
    lines, stations = sections // SECTIONS_PER_LINE, sections // SECTIONS_PER_STATION
    first = (line * stations // lines + section // 10) % stations
    return {first, (first + (section % 5 == 0)) % stations}


def messages(sections, time_s, random, loaded=True):
    """A topic and a payload from every station and line, stamped `time_s` or else as it is made.

    If `loaded`, one line in fifty is overloaded; if not, all are nearly idle.
    """
    for n in range(sections // SECTIONS_PER_STATION):
        weather = (15 + n % 15 + random.random(), 0.3 + n % 5 + random.random(), n % 360, n % 900)
        yield (
            f"dlr/weather/W{n}",
            b'{"time":%.3f,"air_temperature_c":%.1f,"wind_speed_ms":%.2f,'
            b'"wind_direction_deg":%d,"irradiance_wm2":%d}' % (time_s or time(), *weather),
        )
    for n in range(sections // SECTIONS_PER_LINE):
        base_a = 900 if n % 50 == 0 else 100 + n % 250
        current_a = loaded * base_a + 20 * random.random()
        payload = b'{"time":%.3f,"current_a":%.1f}' % (time_s or time(), current_a)
        yield f"dlr/current/L{n}", payload
