"""What `import dlr` offers, by its signatures and docstrings."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import fields

import dlr
from dlr.tables import ReadOptions, read_table
from docs.generate.markdown import code, table

SOURCE = "the signatures and docstrings of `dlr`"


def blocks() -> Iterator[str]:
    yield "# Python"
    yield "[Studies](../engineer/studies.md#python) has an example."
    yield from _described("dlr.HeatBalance", dlr.HeatBalance)
    yield _calls(dlr.HeatBalance, [name for name in vars(dlr.HeatBalance) if name[0] != "_"])
    yield "## `dlr.HeatFlows`"
    flows = code(*(each.name for each in fields(dlr.HeatFlows)), "net_w_m")
    yield f"{_text(dlr.HeatFlows)} It has {flows}."
    yield "## `dlr.Conductor`"
    yield f"{_text(dlr.Conductor)} Its keywords are the keys of [`conductors`](keys.md#conductors)."
    yield _calls(dlr.Conductor, ["stack", "with_properties"])
    yield from _described("dlr.conductor", dlr.conductor)
    yield from _described("dlr.solar_flux", dlr.solar_flux)
    yield from _described("dlr.tables.read_table", read_table)
    yield from _described("dlr.tables.ReadOptions", ReadOptions)


def _described(name: str, thing: Callable[..., object]) -> Iterator[str]:
    yield f"## `{name}`"
    yield code(_signature(name, thing))
    yield _text(thing)


def _calls(owner: type, names: list[str]) -> str:
    calls = ((name, getattr(owner, name)) for name in names)
    return table(("call", "gives"), ((code(_signature(*call)), _text(call[1])) for call in calls))


def _signature(name: str, thing: Callable[..., object]) -> str:
    """Without types: every number may be an array."""
    parameters = inspect.signature(thing).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(plain)}"


def _text(thing: object) -> str:
    if not thing.__doc__:
        raise LookupError(f"Write a docstring for {thing}")
    return " ".join(thing.__doc__.split())
