#!/usr/bin/env python3
"""Makes every picture in this folder, by running the real debugger in tmux and painting its screen.

    cargo build --release && python3 screenshots/make.py

It needs tmux, Pillow and the font DejaVu Sans Mono.
"""
import os
import re
import subprocess
import tempfile
import time
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

from PIL import Image, ImageColor, ImageDraw, ImageFont

HERE = Path(__file__).resolve().parent
BINARY = Path(os.environ.get("STEPBACK", HERE.parent / "target" / "release" / "stepback"))
SAMPLES = HERE.parent / "sample-programs"

CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
FONTS = {bold: ImageFont.truetype(f"DejaVuSansMono{'-Bold' * bold}.ttf", 15) for bold in (False, True)}
# Background, foreground, then red, green, yellow, blue, magenta and cyan.
DARK = ["#1b1e24", "#d8dde6", "#ef7079", "#98c379", "#e5c07b", "#61afef", "#c98be0", "#5cc2d0"]
LIGHT = ["#fafafa", "#2b2d33", "#c9302c", "#3c8a3b", "#a06f00", "#2f62d8", "#a626a4", "#017a9c"]
BARS = "▁▂▃▄▅▆▇█"


class Terminal:
    """The debugger in a tmux server of its own."""

    def __init__(self, sample: str, width: int, height: int) -> None:
        self.size = width, height
        self.folder = tempfile.TemporaryDirectory()
        self.tmux("-f", os.devnull, "new-session", "-d", "-x", str(width), "-y", str(height), "-c", SAMPLES,
                  "env", f"XDG_STATE_HOME={self.folder.name}", "LC_ALL=C.UTF-8", BINARY, sample)
        time.sleep(0.5)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.tmux("kill-server")
        self.folder.cleanup()

    def tmux(self, *arguments: str | Path) -> str:
        command = ["tmux", "-u", "-S", f"{self.folder.name}/socket", *arguments]
        return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout

    def press(self, *keys: str) -> Self:
        """A key that starts with a colon is a whole command."""
        for key in keys:
            self.tmux("send-keys", *([key, "Enter"] if key.startswith(":") and len(key) > 1 else [key]))
            time.sleep(0.15)
        return self

    def picture(self, palette: Sequence[str] = DARK) -> Image.Image:
        return paint(self.tmux("capture-pane", "-p", "-e", "-N"), *self.size, palette)


def styled_cells(screen: str) -> Iterator[tuple[int, int, str, int | None, set[int]]]:
    """Yields each character with its column, row, colour number and set of attributes."""
    colour: int | None = None
    attributes: set[int] = set()
    x, y = 0, 0
    for codes, character in re.findall(r"\x1b\[([\d;]*)m|(.)", screen, re.DOTALL):
        if character == "\n":
            x, y = 0, y + 1
        elif character:
            yield x, y, character, colour, attributes
            x += 2 if unicodedata.east_asian_width(character) in "WF" else 1
        else:
            for code in map(int, re.sub(r"38;5;(\d)\b", r"3\1", codes or "0").split(";")):
                colour = code - 30 if 31 <= code <= 36 else None if code in (0, 39) else colour
                attributes = set() if code == 0 else attributes | {code}


def paint(screen: str, width: int, height: int, palette: Sequence[str]) -> Image.Image:
    image = Image.new("RGB", (width * CELL_WIDTH + 2 * MARGIN, height * CELL_HEIGHT + 2 * MARGIN), palette[0])
    draw = ImageDraw.Draw(image)
    background = ImageColor.getrgb(palette[0])[:3]
    for x, y, character, colour, attributes in styled_cells(screen):
        ink, paper = ImageColor.getrgb(palette[(colour or 0) + 1])[:3], background
        if 2 in attributes:
            ink = (ink[0] + paper[0]) // 2, (ink[1] + paper[1]) // 2, (ink[2] + paper[2]) // 2
        left, top = MARGIN + x * CELL_WIDTH, MARGIN + y * CELL_HEIGHT
        right, bottom = left + CELL_WIDTH - 1, top + CELL_HEIGHT - 1
        if 7 in attributes:
            ink, paper = paper, ink
            draw.rectangle((left, top, right, bottom), paper)
        if character in BARS:
            draw.rectangle((left, bottom + 1 - 2 * (BARS.index(character) + 1), right, bottom), ink)
        else:
            draw.text((left, top), character, ink, FONTS[1 in attributes])
    return image


def captioned(picture: Image.Image, caption: str) -> Image.Image:
    image = Image.new("RGB", (picture.width, picture.height + 2 * CELL_HEIGHT), "#2c313a")
    image.paste(picture, (0, 2 * CELL_HEIGHT))
    ImageDraw.Draw(image).text((MARGIN, CELL_HEIGHT // 2), caption, DARK[1], FONTS[True])
    return image


STILLS = {
    "hera": ("hera/factorial.hera", [":display R1", ":break 24 if R1 == 6", "c", "Left"], DARK),
    "lc3": ("lc3/fibonacci.asm", ["c", ":seek 400", "Right"], DARK),
    "ts-asm": ("ts-asm/fibonacci.tsasm", [":display r0", ":display sp", "c", ":seek 700", "Right", "Right", "Right"], DARK),
    "sdx": ("sdx/reverse.as", ["c", ":watch @array", "C", "Right"], LIGHT),
    "stack": ("stack/factorial.stack", [":display $stack[0]", "c", ":seek 112", "Right"], DARK),
    "quinix": ("quinix/digits-bug.qasm", ["c", ":why r0", "Down", "Right"], DARK),
}

STORY: list[tuple[list[str], str, int]] = [
    ([], "fib(6) should be 8. Press c to run it.", 2500),
    (["c"], "It printed something else. Press y, then Enter, to ask why.", 2500),
    (["y", "Enter"], "The sum took R2 from line 36. Select that row.", 3000),
    (["Down"] * 4, "Press → to open it.", 2000),
    (["Right"], "That cell was written at line 19, to save R2. Press Enter to go to line 36.", 3500),
    (["Enter"], "The frame shows it: line 36 loads FP+5, and fib(n-1) is in FP+6.", 4500),
    (["Left"], "Press ← to go further back, as far as you like.", 1000),
    (["Left"], "Press ← to go further back, as far as you like.", 2000),
]


def main() -> None:
    for name, (sample, keys, palette) in STILLS.items():
        with Terminal(sample, 124, 34) as terminal:
            terminal.press(*keys).picture(palette).save(HERE / f"{name}.png", optimize=True)
    with Terminal("../tests/puzzles/frame-offset.hera", 92, 28) as terminal:
        first, *rest = [captioned(terminal.press(*keys).picture(), caption) for keys, caption, _ in STORY]
    first.save(HERE / "find-a-bug.gif", save_all=True, append_images=rest, loop=0, duration=[pause for *_, pause in STORY])


if __name__ == "__main__":
    main()
