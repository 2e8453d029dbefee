"""The form as one self-contained page, set up to print on A4."""

from pathlib import Path

from jinja2 import Environment, StrictUndefined

from dlr.studies.form.layout import LIMITING, RATING, Form


def page_bytes(form: Form) -> bytes:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(form=form, rating_column=RATING, limiting_column=LIMITING).encode()
