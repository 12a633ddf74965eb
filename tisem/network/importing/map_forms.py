"""Which form a map comes in. Downloads are named at random, so only the content can tell."""

import bz2
import gzip
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from tisem.network.importing.records import NetworkFileError

_SUFFIXES = (".osm", ".pbf", ".o5m", ".xml", ".osm.gz", ".xml.gz", ".osm.bz2", ".xml.bz2")
_PACKERS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": (".gz", gzip.open),
    b"BZh": (".bz2", bz2.open),
}
_FORMS = {
    rb"\A\0\0\0.{,4}OSMHeader": "pbf",
    rb"\A\xff\xe0\x04o5m": "o5m",
    rb"<osm[\s>]": "osm",
    rb'\A\s*\{.*"elements"\s*:': "json",
}
_SAVE_IT = "Save the map as OpenStreetMap data: .osm, .osm.pbf, or Overpass XML or JSON."
_OTHER_FORMS = {
    rb"\APK\x03\x04": "It is a zip archive. Unpack it first.",
    rb"\A\xfd7zXZ": "It is packed with xz. Unpack it first.",
    rb"<(?i:html|!doctype html)": "It is a web page, so the download has failed. Try again.",
    rb"<osmChange": f"It is a file of changes, not a map. {_SAVE_IT}",
    rb'"FeatureCollection"': f"It is GeoJSON, which does not say where roads join. {_SAVE_IT}",
    rb"<(gpx|kml)[\s>]": f"It is GPX or KML, which does not say where roads join. {_SAVE_IT}",
    rb"\A(\xff\xfe|\xfe\xff)<?\0<?\??": "It is XML in UTF-16. Save it as UTF-8.",
}
_START_BYTES = 8192
UNPACKING_ERRORS = (OSError, EOFError, zlib.error)


def _packer(path: Path) -> tuple[str, Callable[..., Any]]:
    with path.open("rb") as file:
        start = file.read(3)
    return next((own for sign, own in _PACKERS.items() if start.startswith(sign)), ("", open))


def unpacked(path: Path) -> IO[bytes]:
    return _packer(path)[1](path, "rb")


def _first_match(path: Path, by_sign: dict[bytes, str]) -> str | None:
    try:
        with unpacked(path) as file:
            start = file.read(_START_BYTES).removeprefix(b"\xef\xbb\xbf")
    except UNPACKING_ERRORS:
        return None
    return next((found for sign, found in by_sign.items() if re.search(sign, start, re.S)), None)


def is_map(path: Path) -> bool:
    """Or an attempt at one."""
    is_named_so = path.name.lower().endswith(_SUFFIXES)
    is_table = path.suffix.lower() in (".csv", ".tntp", ".txt", ".dat")
    signs = _FORMS if is_table else _FORMS | _OTHER_FORMS
    return path.is_file() and (is_named_so or bool(_first_match(path, signs)))


def form_of(path: Path) -> str:
    """`json`, or a format as osmium names it. Raises NetworkFileError for one that is not read."""
    if not (form := _first_match(path, _FORMS)) and (cause := _first_match(path, _OTHER_FORMS)):
        raise NetworkFileError(path.name, cause)
    return form if form == "json" else (form or "osm") + _packer(path)[0]
