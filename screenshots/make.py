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
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

HERE = Path(__file__).resolve().parent
BINARY = HERE.parent / "target" / "release" / "stepback"
SAMPLES = HERE.parent / "sample-programs"

CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
FONTS = {bold: ImageFont.truetype(f"DejaVuSansMono{'-Bold' * bold}.ttf", 15) for bold in (False, True)}
# Background, foreground, then red, green, yellow, blue, magenta and cyan.
DARK = ["#1b1e24", "#d8dde6", "#ef7079", "#98c379", "#e5c07b", "#61afef", "#c98be0", "#5cc2d0"]
LIGHT = ["#fafafa", "#2b2d33", "#c9302c", "#3c8a3b", "#a06f00", "#2f62d8", "#a626a4", "#017a9c"]
BARS = "▁▂▃▄▅▆▇█"


class Terminal:
    """The debugger in a tmux server of its own."""

    def __init__(self, sample, width, height, environment=()):
        self.size = width, height
        self.folder = tempfile.TemporaryDirectory()
        self.tmux("-f", os.devnull, "new-session", "-d", "-x", str(width), "-y", str(height), "-c", SAMPLES,
                  "env", f"STEPBACK_HISTORY={self.folder.name}/history", *environment, BINARY, sample)
        time.sleep(0.5)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.tmux("kill-server")
        self.folder.cleanup()

    def tmux(self, *arguments):
        command = ["tmux", "-u", "-S", f"{self.folder.name}/socket", *arguments]
        return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout

    def press(self, *keys):
        """A key that starts with a colon is a whole command."""
        for key in keys:
            self.tmux("send-keys", *([key, "Enter"] if key.startswith(":") and len(key) > 1 else [key]))
            time.sleep(0.15)
        return self

    def picture(self, palette=DARK):
        return paint(self.tmux("capture-pane", "-p", "-e", "-N"), *self.size, palette)


def styled_cells(screen):
    """Yields each character with its column, row, colour number and set of attributes."""
    colour, attributes, x, y = None, set(), 0, 0
    for codes, character in re.findall(r"\x1b\[([\d;]*)m|(.)", screen, re.S):
        if character == "\n":
            x, y = 0, y + 1
        elif character:
            yield x, y, character, colour, attributes
            x += 2 if unicodedata.east_asian_width(character) in "WF" else 1
        else:
            for code in map(int, re.sub(r"38;5;(\d)\b", r"3\1", codes or "0").split(";")):
                colour = code - 30 if 31 <= code <= 36 else None if code in (0, 39) else colour
                attributes = set() if code == 0 else attributes | {code}


def paint(screen, width, height, palette):
    image = Image.new("RGB", (width * CELL_WIDTH + 2 * MARGIN, height * CELL_HEIGHT + 2 * MARGIN), palette[0])
    draw = ImageDraw.Draw(image)
    background = image.getpixel((0, 0))
    for x, y, character, colour, attributes in styled_cells(screen):
        ink, paper = Image.new("RGB", (1, 1), palette[(colour or 0) + 1]).getpixel((0, 0)), background
        if 2 in attributes:
            ink = tuple((a + b) // 2 for a, b in zip(ink, paper))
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


def captioned(picture, caption):
    image = Image.new("RGB", (picture.width, picture.height + 2 * CELL_HEIGHT), "#2c313a")
    image.paste(picture, (0, 2 * CELL_HEIGHT))
    ImageDraw.Draw(image).text((MARGIN, CELL_HEIGHT // 2), caption, DARK[1], FONTS[True])
    return image


STILLS = {
    "hera": ("hera/sort.hera", [":watch @list", ":display R2", ":break 39 if R2 == 11", ":seek 319", "C", "Left"], DARK),
    "ts-asm": ("ts-asm/fibonacci.tsasm", [":display r0", ":display sp", "c", ":seek 700", "Right", "Right", "Right"], DARK),
    "sdx": ("sdx/reverse.as", ["c", ":watch @array", "C", "Right"], LIGHT),
    "stack": ("stack/factorial.stack", [":display $stack[0]", "c", ":seek 112", "Right"], DARK),
    "quinix": ("quinix/digits-bug.qasm", ["c", ":why r0"], DARK),
}

STORY = [
    ([], "This program should print 51. Press c to run it.", 2500),
    (["c"], "It printed 30. Press y to ask why.", 2500),
    (["y"], "stepback offers the value that was printed. Press Enter.", 2000),
    (["Enter"], "The sum came from R2 = 5, which line 28 wrote: inside `square`!", 3500),
    (["Down"], "Select that row, and press Enter to travel there.", 2000),
    (["Enter"], "MOVE is about to overwrite the sum in R2. There is the bug.", 3500),
    (["Left"], "Press ← to go further back, as far as you like.", 1000),
    (["Left"], "Press ← to go further back, as far as you like.", 1000),
    (["Left"], "Press ← to go further back, as far as you like.", 2000),
]


def main():
    for name, (sample, keys, palette) in STILLS.items():
        with Terminal(sample, 124, 34) as terminal:
            terminal.press(*keys).picture(palette).save(HERE / f"{name}.png", optimize=True)
    with Terminal("hera/squares-bug.hera", 92, 28) as terminal:
        first, *rest = [captioned(terminal.press(*keys).picture(), caption) for keys, caption, _ in STORY]
    first.save(HERE / "find-a-bug.gif", save_all=True, append_images=rest, loop=0, duration=[pause for *_, pause in STORY])


if __name__ == "__main__":
    main()
