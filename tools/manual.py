"""Run a manual page's examples against a real service. `make manual` rewrites what is out of date.

A block marked `json file=NAME` or `python file=NAME` is saved under that name. In a `console`
block, each line that starts with `$ ` is run, and the lines after it are what it must print:

- In JSON, members and the later entries of a list may be left out.
- In text, `...` stands for anything, and spacing does not count.
- Ids, moments and run times may differ.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tools.rig import TISEM, Rig

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.M | re.S)
_STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
_VARYING = re.compile(r"\b[0-9a-f]{32}\b|\b\d{4}-\d\d-\d\dT[\d:]+\.\d+Z")
_VARYING_MEMBERS = ("seconds", "version")
_MANUAL_URL = "http://127.0.0.1:8000"
_BETWEEN_STEPS = "\x1e"
_WIDTH = 96


@dataclass(frozen=True)
class Step:
    command: str
    shown: str
    printed: str
    at: slice  # where `shown` is in the page

    @property
    def is_true(self):
        try:
            shown = json.loads(self.shown)
            return _steady(json.dumps(shown)) == _steady(json.dumps(self._part(shown)))
        except ValueError:
            parts = (re.escape(part.strip()) for part in _steady(self.shown).split("..."))
            return bool(re.fullmatch(".*".join(parts), _steady(self.printed)))

    @property
    def corrected(self):
        try:
            return _indented(self._part(json.loads(self.shown))) + "\n"
        except ValueError:
            return "".join(line.rstrip() + "\n" for line in self.printed.rstrip().splitlines())

    def _part(self, shown):
        return _shaped_as(shown, json.loads(self.printed))


def _steady(text):
    return " ".join(_VARYING.sub("*", text).split())


def _shaped_as(shown, real):
    """The parts of the real value that the page shows."""
    if isinstance(shown, dict) and isinstance(real, dict) and shown:
        return {
            name: part if name in _VARYING_MEMBERS else _shaped_as(part, real[name])
            for name, part in shown.items()
            if name in real
        }
    if isinstance(shown, list) and isinstance(real, list) and shown:
        return [_shaped_as(*pair) for pair in zip(shown, real, strict=False)]
    return real


def _indented(value, indent="", taken=0):
    flat = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict | list) or len(indent) + taken + len(flat) <= _WIDTH:
        return flat
    is_object, inner = isinstance(value, dict), indent + "  "
    members = [(f'"{k}": ', v) for k, v in value.items()] if is_object else [("", v) for v in value]
    lines = (inner + name + _indented(part, inner, len(name)) for name, part in members)
    return f"{flat[0]}\n" + ",\n".join(lines) + f"\n{indent}{flat[-1]}"


def run_page(page, url, folder):
    """Each step of the page, run in order by one shell in an empty folder."""
    (folder / "examples").symlink_to(ROOT / "examples")
    found = []
    for block in _BLOCK.finditer(page.read_text()):
        if block[2]:
            (folder / block[2]).write_text(block[3].replace(_MANUAL_URL, url))
        elif block[1] == "console":
            found += [(step, block.start(3)) for step in _STEP.finditer(block[3])]
    script = "".join(f"{step[1]}\nprintf '{_BETWEEN_STEPS}'\n" for step, _ in found)
    output = subprocess.run(
        ["bash", "-c", script.replace(_MANUAL_URL, url)],
        cwd=folder,
        env={"PATH": f"{Path(TISEM).parent}:{os.environ['PATH']}", "LANG": "C.UTF-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ).stdout.replace(url, _MANUAL_URL)
    return [
        Step(step[1], step[2], printed, slice(start + step.start(2), start + step.end(2)))
        for (step, start), printed in zip(found, output.split(_BETWEEN_STEPS)[:-1], strict=True)
    ]


def main(pages):
    for page in (page for page in pages if "```console" in page.read_text()):
        with tempfile.TemporaryDirectory() as folder, Rig(Path(folder, "service")) as rig:
            text = page.read_text()
            for step in reversed(run_page(page, rig.start_all().url, Path(folder))):
                if not step.is_true:
                    print(f"{page.name}: rewrote the answer to {step.command}")
                    text = text[: step.at.start] + step.corrected + text[step.at.stop :]
            page.write_text(text)


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])) or PAGES)
