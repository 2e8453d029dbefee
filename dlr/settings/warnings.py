"""Warnings about a configuration that is valid but may be unsafe."""

from collections.abc import Iterator
from functools import cache

from dlr.routes.geometry import Point, off_path_km
from dlr.settings.root import Settings
from dlr.thermal.methods import method_named, method_names

MIN_TOKEN_CHARACTERS = 16
THIN_AIR_FROM_M = 1000.0
OFF_ROUTE_KM = 5.0


def settings_warnings(settings: Settings) -> list[str]:
    """One warning of each kind, however large the fleet. None shows a secret."""
    kinds = (_token_warnings, thin_air_warnings, _model_warnings, _route_warnings)
    return [warning for kind in kinds for warning in kind(settings)]


def _route_warnings(settings: Settings) -> Iterator[str]:
    astray = [
        line
        for line in settings.lines
        if line.route
        and all(
            off_path_km(Point(section.latitude, section.longitude), piece) > OFF_ROUTE_KM
            for section in line.sections
            for piece in settings.routes.pieces[line.id]
        )
    ]
    if astray:
        others = f" The same holds for {len(astray) - 1:,} more." if astray[1:] else ""
        yield (
            f"lines[{astray[0].id}].route is over {OFF_ROUTE_KM:g} km from all of the line's "
            f"sections, so the map may show the line in the wrong place.{others}"
        )


def thin_air_warnings(settings: Settings) -> Iterator[str]:
    """A warning of high sections whose method assumes the air density of sea level."""
    high = [
        (section, line, method)
        for line in settings.lines
        for section in line.sections
        if section.elevation_m >= THIN_AIR_FROM_M
        and (method := settings.method_of(line, section)) not in _thin_air_methods()
    ]
    if not high:
        return
    section, line, _ = max(high, key=lambda each: each[0].elevation_m)
    where = f"lines[{line.id}].sections[{section.id}] at {section.elevation_m:g} m"
    if len(high) > 1:
        where = f"{len(high):,} sections from {THIN_AIR_FROM_M:g} m up, the highest being {where},"
    used = ", ".join(sorted({method for _, _, method in high}))
    advised = ", ".join(name for name in _thin_air_methods() if method_named(name).uses_wind)
    yield (
        f"{where} may be rated too high: thin air cools less, and the method ({used}) "
        f"does not fully allow for that. These do: {advised}."
    )


@cache
def _thin_air_methods() -> tuple[str, ...]:
    return tuple(name for name in method_names() if method_named(name).allows_for_thin_air)


def _model_warnings(settings: Settings) -> Iterator[str]:
    if not (model := settings.weather_model):
        return
    if model.is_free_service:
        yield (
            "weather_model.url is Open-Meteo's free service, which is for non-commercial use only. "
            "A utility needs the paid tier or a server of its own."
        )
    places = {(each.latitude, each.longitude) for each in settings.stations} - {(None, None)}
    if not places:
        yield "weather_model is not used, as no station has a latitude and a longitude."
    if (round_s := model.round_s(len(places))) > model.refresh_s:
        yield (
            f"The weather model's limits allow {len(places):,} places to be refreshed every "
            f"{round_s:,.0f} s, not every {model.refresh_s:,.0f} s."
        )
    if round_s >= model.max_age_s:
        yield (
            f"weather_model.max_age_s is {model.max_age_s:,.0f}, so answers will expire "
            f"before they are refreshed, every {round_s:,.0f} s."
        )


def _token_warnings(settings: Settings) -> Iterator[str]:
    tokens = {"http.token": settings.http.token}
    tokens |= {f"http.users[{user.name}].token": user.token for user in settings.http.users}
    for key, token in tokens.items():
        if token is not None and len(token.get_secret_value()) < MIN_TOKEN_CHARACTERS:
            yield (
                f"{key} has fewer than {MIN_TOKEN_CHARACTERS} characters, so it may be guessed. "
                "Make a longer one, as with `openssl rand -hex 16`."
            )
