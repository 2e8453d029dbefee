"""A file that several lines take their routes from. It is read once, however many they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from dlr.base.errors import Fault, InputError
from dlr.routes.drawing import MAX_BYTES, Drawing, RouteError, Shape
from dlr.routes.files import Route, name_key, read_drawing, route_in
from dlr.tables import ReadOptions
from dlr.tables.source import TableFile


class Network:
    """Gives what `read_route` gives, and raises `InputError` as it does."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._as_input_errors():
            self._drawing = read_drawing(TableFile(path, MAX_BYTES), ReadOptions())
        self._named: dict[str, list[Shape]] = defaultdict(list)
        for shape in self._drawing.lines:
            for key in set(map(name_key, shape.names)):
                self._named[key].append(shape)

    def has(self, name: str) -> bool:
        return name_key(name) in self._named

    def is_one_of_several(self, name: str) -> bool:
        """Whether some of the file's lines have this name, and others do not."""
        return self.has(name) and len(self._named[name_key(name)]) < len(self._drawing.lines)

    def route(self, names: Sequence[str]) -> Route:
        """The lines with the first of these names that the file has; with none, all that it has."""
        with self._as_input_errors():
            if (name := next(filter(self.has, names), None)) is None:
                return self._whole
            return route_in(Drawing(self._drawing.format, self._named[name_key(name)]), [name])

    @cached_property
    def _whole(self) -> Route:
        return route_in(self._drawing, ())

    @contextmanager
    def _as_input_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            problem = f"cannot be read: {error.strerror}"
            raise InputError(Fault("", problem, str(self._path))) from None
        except RouteError as error:
            raise InputError(Fault("", str(error), str(self._path))) from None
