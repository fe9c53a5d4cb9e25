"""Usage: gallery.py STIMRIG

Writes docs/gallery.md, and a picture in docs/gallery/ of each visual type's example.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"
RIG = "[screen]\nmode = 320x240@60\nheight_cm = 10\ndistance_cm = 57\n"
BACK_COLOR = 0.5
TIME = 0.25

Entry = tuple[str, str, str]

INTRODUCTION = f"""# Gallery

`make docs` writes this page from each visual type's example, which `stimrig help TYPE` prints too.
Each picture is a grey screen 10 deg high, {TIME} s after the element starts. The files that the
examples name are in [gallery/media](gallery/media).
"""


def output(program: str, *arguments: str) -> str:
    return subprocess.run([program, *arguments], check=True, stdout=subprocess.PIPE,
                          encoding="utf-8").stdout


def examples(program: str) -> Iterator[Entry]:
    """Each visual type's name, summary and example. The example is empty if it has none."""
    listing = output(program, "help").partition("Element types")[2]
    for name, summary in re.findall(r"^  (\w+) +(.*)", listing, re.M):
        text = output(program, "help", name)
        example = re.search(r"^Example: (.*)", text, re.M)
        if re.search(r"^visual: ", text, re.M):
            yield name, summary, example[1] if example else ""


def wrapped(example: str) -> str:
    """Breaks lines only between properties."""
    parts = re.split(r"(?<=,) (?=\w+ = )", example)
    lines = textwrap.wrap(" ".join(part.replace(" ", "\0") for part in parts), 90,
                          subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines).replace("\0", " ")


def page(entries: list[Entry]) -> str:
    return INTRODUCTION + "".join(
        f"\n## {name}\n\n{summary}. [Properties](reference.md#{name.lower()})\n\n"
        f"![{name}](gallery/{name}.png)\n\n```lua\n{wrapped(example)}\n```\n"
        for name, summary, example in entries)


def picture(program: str, example: str) -> Image.Image:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bundle = shutil.copytree(DOCS / "gallery/media", folder / "bundle")
        element = example.replace("{", "{ start = { t = 0 }, stop = { t = 0.3 },", 1)
        (bundle / "experiment.lua").write_text(
            f"experiment {{ backColor = {BACK_COLOR} }}\n"
            f"addTrial {{ preTrialInterval = 0, {element} }}\n", encoding="utf-8")
        (folder / "rig.ini").write_text(RIG)
        run = subprocess.run([program, "simulate", bundle, "--rig", folder / "rig.ini", "--seed",
                              "1", "--out", folder / "run", "--snapshot",
                              f"1@{TIME}={folder}/shot.png"], capture_output=True, encoding="utf-8")
        if run.returncode or "warning" in run.stderr:
            raise ValueError(f"{example}\n{run.stderr}")
        color = Image.open(folder / "shot.png").convert("RGB")
    red, green, blue = color.split()
    return red if red == green == blue else color


def main(program: str) -> None:
    entries = list(examples(program))
    if lacking := [name for name, _, example in entries if not example]:
        sys.exit(f"Give these types an .example: {', '.join(lacking)}")
    pictures = {name: picture(program, example) for name, _, example in entries}
    for old in (DOCS / "gallery").glob("*.png"):
        old.unlink()
    for name, image in pictures.items():
        image.save(DOCS / f"gallery/{name}.png", optimize=True)
    (DOCS / "gallery.md").write_text(page(entries), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
