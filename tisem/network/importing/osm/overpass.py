"""What is peculiar to downloads from the Overpass API: its JSON, and its remarks."""

import html
import json
import re
from itertools import zip_longest
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from tisem.network.importing.map_forms import unpacked
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import NetworkFileError

_REMARK = re.compile(rb"<(?:remark|error)>([^<]{,500})")
_PIECE_BYTES, _OVERLAP_BYTES = 2**22, 1024


def heed_remarks(path: Path, notes: Notes) -> None:
    """In XML. A query that fails part way says so only there."""
    with unpacked(path) as file:
        end, remarks = b"", dict[bytes, None]()
        while piece := file.read(_PIECE_BYTES):
            remarks |= dict.fromkeys(_REMARK.findall(end + piece))
            end = piece[-_OVERLAP_BYTES:]
    for remark in remarks:
        _heed(path, html.unescape(remark.decode(errors="replace")), notes)


def _heed(path: Path, remark: str, notes: Notes) -> None:
    remark = " ".join(remark.split())[:500]
    if re.search("error|timed out|out of (time|memory)", remark, re.I):
        cause = f"The download failed part way, so roads or turns are missing. It says: {remark!r}."
        raise NetworkFileError(path.name, f"{cause} Download it again, or a smaller area.")
    notes.add(f"The file has a remark: {remark!r}.")


def json_as_xml(path: Path, notes: Notes) -> bytes:
    root = Element("osm", version="0.6")
    try:
        with unpacked(path) as file:
            document = json.load(file)
        for element in document["elements"]:
            if element["type"] in ("node", "way", "relation"):
                _add(root, element)
    except json.JSONDecodeError as error:
        cause = f"It is not whole JSON: it fails at line {error.lineno}. Download it again."
        raise NetworkFileError(path.name, cause) from None
    except (AttributeError, KeyError, TypeError, RecursionError, UnicodeDecodeError):
        raise NetworkFileError(path.name, "Its elements are not as Overpass writes them.") from None
    if document.get("remark"):
        _heed(path, str(document["remark"]), notes)
    return tostring(root)


def _add(root: Element, element: Any) -> None:
    def child(parent: Element, name: str, source: Any, *keys: str) -> Element:
        return SubElement(parent, name, {key: str(source[key]) for key in keys if key in source})

    own = child(root, element["type"], element, "id", "lon", "lat")
    for ref, point in zip_longest(element.get("nodes", ()), element.get("geometry", ())):
        child(own, "nd", {"ref": ref or 0, **(point or {})}, "ref", "lon", "lat")
    for member in element.get("members", ()):
        child(own, "member", member, "type", "ref", "role")
    for key, value in element.get("tags", {}).items():
        SubElement(own, "tag", k=key, v=str(value))
