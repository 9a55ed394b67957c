"""Draws docs/waveform.svg: the first one-packet answer to an IN token in a simulator's VCD file.

softfx2 sim --engine rust-hdl --wave run.vcd
python3 docs/waveform.py < run.vcd > docs/waveform.svg
"""

import sys
from collections import deque
from collections.abc import Iterable, Iterator

SIGNALS = ["clk", "ulpi_dir", "ulpi_nxt", "ulpi_stp", "ulpi_data"]
SEND_DATA1 = 0x4B
CLOCKS_BEFORE, CLOCKS_AFTER = 11, 26
LEFT, COLUMN, ROW, HEIGHT = 76, 24, 30, 18

Sample = dict[str, int]


def samples(vcd: Iterable[str]) -> Iterator[Sample]:
    """The levels that each rising edge of `clk` finds."""
    names: dict[str, str] = {}
    now: Sample = dict.fromkeys(SIGNALS, 0)
    before = dict(now)
    for line in map(str.strip, vcd):
        if line.startswith("$var"):
            names[line.split()[3]] = line.split()[4]
        elif line.startswith("#"):
            if now["clk"] and not before["clk"]:
                yield before
            before = dict(now)
        elif line[:1] in ("0", "1", "b") and "x" not in line.split()[0][1:]:
            value, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
            now[names[code]] = int(value, 2)


def first_answer(all_samples: Iterator[Sample]) -> list[Sample]:
    recent: deque[Sample] = deque(maxlen=CLOCKS_BEFORE)
    for sample in all_samples:
        recent.append(sample)
        if not sample["ulpi_dir"] and sample["ulpi_data"] == SEND_DATA1:
            return [*recent, *(next(all_samples) for _ in range(CLOCKS_AFTER))]
    sys.exit("the chip never sends DATA1")


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>'


def trace(name: str, top: int, window: list[Sample]) -> Iterator[str]:
    yield text(LEFT - 8, top + 13, name, "end")
    points = []
    for index, sample in enumerate(window):
        x = LEFT + index * COLUMN
        if name == "ulpi_data":
            owned = index > 0 and sample["ulpi_dir"] == window[index - 1]["ulpi_dir"]
            fill = "#ddd" if not owned else "#fde6c4" if sample["ulpi_dir"] else "#cfe5ff"
            yield f'<rect x="{x}" y="{top}" width="{COLUMN - 1}" height="{HEIGHT}" fill="{fill}"/>'
            if owned:
                yield text(x + COLUMN / 2, top + 13, f"{sample[name]:02X}")
        else:
            halves = (1, 0) if name == "clk" else (sample[name],) * 2
            for start, level in zip((x, x + COLUMN // 2), halves, strict=True):
                y = top + HEIGHT * (1 - level)
                points += [f"{start},{y}", f"{start + COLUMN // 2},{y}"]
    if points:
        yield f'<polyline points="{" ".join(points)}" fill="none" stroke="#222"/>'


def main() -> None:
    window = first_answer(samples(sys.stdin))
    width, height = LEFT + len(window) * COLUMN + 8, len(SIGNALS) * ROW + 8
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"')
    print(' font-family="monospace" font-size="11"><rect width="100%" height="100%" fill="#fff"/>')
    for row, name in enumerate(SIGNALS):
        print(*trace(name, 10 + row * ROW, window), sep="\n")
    print("</svg>")


if __name__ == "__main__":
    main()
