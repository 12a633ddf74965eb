import json
from dataclasses import dataclass
from itertools import count

import pytest
from click.testing import CliRunner

import tisem
from tests.scenarios import on_network
from tisem.cli import main

# Four corners of a small town. 11, 12 and 13 lie in a line, 1 km apart, and 14 is to the east.
TOWN = {
    "config.csv": "long_length,speed,crs\nkm,km/h,4326\n",
    "node.csv": "node_id,x_coord,y_coord\n"
    "11,14.2,46.3\n12,14.2,46.309\n13,14.2,46.318\n14,14.21,46.309\n",
}


@dataclass
class Imported:
    network: dict | None
    notes: str

    def column(self, name, of="links"):
        assert self.network, self.notes
        return {part["id"]: part.get(name) for part in self.network[of]}

    def note(self, words):
        (line,) = (line for line in self.notes.splitlines() if words in line)
        return line

    def plan(self, start, goal):
        return tisem.solve(on_network(start=start, goal=goal, **self.network))


@pytest.fixture
def imported(tmp_path):
    """Imports a folder with these files. With a link.csv, the town's other files are there too."""
    numbers = count()

    def run(files, *flags):
        folder = tmp_path / str(next(numbers))
        folder.mkdir()
        for name, text in ((TOWN if "link.csv" in files else {}) | files).items():
            (folder / name).write_text(text, encoding="utf-8")
        result = CliRunner().invoke(main, ["import", str(folder), *flags], catch_exceptions=False)
        return Imported(json.loads(result.stdout) if result.exit_code == 0 else None, result.stderr)

    return run


@pytest.fixture
def run(tmp_path):
    def imported(content, *flags, name="map.osm", status=0):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        result = CliRunner().invoke(main, ["import", str(tmp_path / name), *flags])
        assert result.exit_code == status, result.stderr
        return json.loads(result.stdout or "null"), result.stderr

    return imported
