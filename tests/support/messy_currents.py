"""Invents a SCADA export with all that goes wrong in one, between stretches that are in order."""

from datetime import datetime
from random import Random
from zoneinfo import ZoneInfo

ZONE = "Europe/Berlin"
START_S = 1_761_400_800
"""Eleven hours before the clocks of that zone go back."""
ODD_CELLS = ["", "", "null", "NaN", "-9999", "999.9", "-999", "25000", "0", "0.5 kA", " 410.5 "]


def messy_currents(seed, lines, times, step_s):
    """The text of a file for the lines `L0` and on. The seed chooses its form too."""
    random = Random(seed)
    names = ["current_a", "current_b", "current_c"][: 3 if seed % 2 else 1]
    is_local, is_shuffled = seed % 3 == 1, seed % 3 == 2
    separator, quote, ending = (
        random.choice(",;\t"),
        random.choice(["", '"']),
        random.choice(["\n", "\r\n"]),
    )
    rows = list(_rows(random, lines, times, step_s, len(names), is_regular=is_local))
    if is_shuffled:
        random.shuffle(rows)
    time_names = ["date", "time"] if is_local else ["time"]
    header = separator.join([*time_names, "line", *names])
    texts = [header]
    for time_s, line, cells in rows:
        stamp = [f"{time_s:.1f}"]
        if is_local:
            stamp = f"{datetime.fromtimestamp(time_s, ZoneInfo(ZONE)):%d.%m.%Y %H:%M:%S}".split()
        texts.append(separator.join([*stamp, f"{quote}{line}{quote}", *cells]))
        if random.random() < 3 / len(rows):
            unset = ["01.01.2000", "00:00:00"] if is_local else ["946684800"]
            stray = separator.join([*unset, line, *cells])
            texts.append(random.choice(["", "# exported again", header, stray]))
    return ending.join([*texts, "End of export", ""])


def _rows(random, lines, times, step_s, phases, is_regular):
    """A regular file has a row of each line at each time, by which a repeated hour is told."""
    silent_until = dict.fromkeys(range(lines + 1), 0)  # the last is not configured
    failing_until = dict(silent_until)
    for tick in range(times):
        for line in silent_until:
            time_s, chance = START_S + step_s * tick, random.random()
            if chance < 0.02:
                random.choice([silent_until, failing_until])[line] = tick + random.randint(1, 6)
            if tick < silent_until[line] and not is_regular:
                continue
            offsets_s = [0]
            if chance > 0.96 and not is_regular:
                offsets_s = random.choice([[0, 0], [0, 0.2, 0.4], [0.7], [-0.3], [step_s / 2]])
            for offset_s in offsets_s:
                cells = [
                    f"{random.choice([1, 1, -1]) * random.gauss(650, 200):.1f}"
                    for _ in range(phases)
                ]
                if tick < failing_until[line] or random.random() < 0.03:
                    cells[random.randrange(phases)] = random.choice(ODD_CELLS)
                if tick < silent_until[line]:
                    cells = [""] * phases
                yield time_s + offset_s, f"L{line}", cells
