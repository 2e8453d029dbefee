"""The dispatcher's page: its HTML in the reader's language, its static files, and uPlot."""

import logging
import mimetypes
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Annotated

from fastapi import Cookie, FastAPI
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Template

from dlr.texts import language, language_codes
from dlr.web.api.answers import View

STATIC = Path(__file__).parent / "static"
TEMPLATE = Path(__file__).parent / "page.html"

log = logging.getLogger(__name__)


def add_page(app: FastAPI) -> None:
    # Windows' registry may call a script text/plain, which a browser refuses to run.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=STATIC))
    if uplot := _uplot_folder():
        app.mount("/uplot", StaticFiles(directory=uplot))
    else:
        log.warning("The page has no charts, because uPlot is missing: install dlr again.")
    app.add_api_route("/", _page, methods=["GET", "HEAD"], include_in_schema=False)


def _page(view: View, dlr_language: Annotated[str, Cookie()] = "") -> HTMLResponse:
    """The page with all its texts inside, so that it needs no request to report a lost service."""
    settings, codes = view.settings, language_codes("page")
    code = dlr_language if dlr_language in codes else settings.language
    texts = language(code).table("page")
    html = _template().render(
        language=code,
        languages={each: language(each)("page.frame.language_name") for each in codes},
        configured_language=settings.language,
        timezone=settings.timezone,
        # Named up front, they load together and not one level of imports after another.
        modules=[path.relative_to(STATIC).as_posix() for path in STATIC.rglob("*.js")],
        texts=texts,
        t=texts.__getitem__,
    )
    return HTMLResponse(html)


@cache
def _template() -> Template:
    template: Template = Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True)
    return template


def _uplot_folder() -> Path | None:
    """The folder into which hatch_build.py installed uPlot, or None if it is missing."""
    folders = (Path(str(each.locate_file("dlr_uplot"))) for each in distributions(name="dlr"))
    return next((folder for folder in folders if folder.is_dir()), None)
