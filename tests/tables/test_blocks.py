import csv
import io
import random

from dlr.tables.blocks import block_of

CELLS = ["", "1", " 1", "1\0", "12345678", "123456789", "Линия 1", '"1"', '""', '"1,5"', '" a "']
ODD_CELLS = ['"', '"a""b"', ' "1"', '"1" ', 'a"b', '"a\nb"', "a\rb", "1,5", "\n", "x" * 300]


def test_a_block_has_the_cells_that_the_csv_module_reads():
    chance, blocks = random.Random(0), 0
    for _ in range(1500):
        width, choices = chance.randint(1, 3), CELLS * 6 + ODD_CELLS
        lines = [",".join(chance.choices(choices, k=width)) for _ in range(chance.randint(1, 4))]
        ending = chance.choice(["\n", "\r\n"])
        text = ending.join(lines) + chance.choice([ending, ""])
        if not text or not (block := block_of(text, ",", 1)):
            continue
        blocks += 1
        reader = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True, strict=True)
        expected = [[cell.strip() for cell in row or [""]] for row in reader]
        columns = [block.distinct(position) for position in range(block.width)]
        rows = [[texts[numbers[row]] for texts, numbers in columns] for row in range(block.length)]
        assert (rows, block.length) == (expected, reader.line_num), text
    assert blocks > 500
