"""The catalogue's conductors, by family and by where their figures come from."""

from collections.abc import Iterator

from dlr.catalogue import all_conductors, source_of
from docs.generate.markdown import code, table

SOURCE = "the files in `dlr/catalogue`"


def blocks() -> Iterator[str]:
    yield "# The conductor catalogue"
    yield (
        f"`dlr conductors NAME` shows the figures of any of the {len(all_conductors())}. "
        "[Conductors](../engineer/conductors.md) says how far to trust them."
    )
    sizes: dict[tuple[str, str], list[str]] = {}
    for conductor in all_conductors():
        family, _, size = conductor.name.partition(" ")
        sizes.setdefault((family, source_of(conductor.name)), []).append(size)
    by_family = sorted(sizes.items(), key=lambda each: each[0][0])
    rows = ((code(family), ", ".join(its), source) for (family, source), its in by_family)
    yield table(("family", "sizes", "source"), rows)
