"""Line protocol handled as whole lines, one point to a line."""

from collections.abc import Iterator


def count_points(points: bytes) -> int:
    return points.count(b"\n")


def split_lines(points: bytes) -> list[bytes]:
    """Each line with its newline; unlike `bytes.splitlines`, a carriage return ends none."""
    return [line + b"\n" for line in points.split(b"\n")[:-1]]


def cut(points: bytes, most_bytes: int) -> Iterator[bytes]:
    """Newline-terminated pieces of at most `most_bytes`; a longer line is a piece by itself."""
    if points and not points.endswith(b"\n"):
        points += b"\n"
    start = 0
    while start < len(points):
        end = points.rfind(b"\n", start, start + most_bytes) + 1 or points.find(b"\n", start) + 1
        yield points[start:end]
        start = end
