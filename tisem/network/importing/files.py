"""Which file in a folder is which, under the names that agencies give them."""

import re
from pathlib import Path

from tisem.network.importing.records import NetworkFileError

# Words that make link_tod.csv or LINK_GEOMETRY.csv another table than link.csv.
_OTHER_TABLES = {
    *("tod", "geometry", "type", "types", "performance", "flow", "flows", "lane", "segment"),
    *("phase", "name", "names", "trips"),
}
_TNTP_SUFFIXES = (".tntp", ".txt", ".dat")


def _words(path: Path) -> list[str]:
    """Of Town_nodes_2020 or TownNodes2020: town, nodes, 2020."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", path.stem).lower())


def _named(folder: Path, role: str, suffixes: tuple[str, ...]) -> dict[Path, list[str]]:
    """The files that have a role's words in their name, each with its name's other words."""
    found = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in suffixes and path.is_file() and not path.name.startswith("."):
            rest, count = re.subn(rf"\b(?:{role})\b", "", " ".join(_words(path)), count=1)
            if count and _OTHER_TABLES.isdisjoint(rest.split()):
                found[path] = rest.split()
    return found


def _only(files: list[Path]) -> Path | None:
    if files[1:]:
        raise NetworkFileError(
            files[0].parent,
            f"Both {files[0].name} and {files[1].name} could be meant. Name one, or move one.",
        )
    return files[0] if files else None


def network_file(folder: Path) -> Path:
    """A folder's GMNS links, or else its TNTP network. A plain name wins over a longer one."""
    tables = _named(folder, "links?", (".csv",))
    networks = _named(folder, "net|network|links?", (".tntp",))
    plain = [path for path, rest in tables.items() if not rest]
    if found := _only(plain or list(networks or tables)):
        return found
    raise NetworkFileError(folder, "It holds neither link.csv nor a *_net.tntp file.")


def gmns_table(link_file: Path, role: str) -> Path | None:
    """The table beside the links whose name has the words of `role`, a regular expression."""
    return _companion(link_file, "links?", role, (".csv",))


def tntp_file(net_file: Path, role: str, *suffixes: str) -> Path | None:
    return _companion(net_file, "net|network|links?", role, suffixes or _TNTP_SUFFIXES)


def _companion(main: Path, main_role: str, role: str, suffixes: tuple[str, ...]) -> Path | None:
    """The file that is named as `main` is. If `main` is the only network, any that has the role."""
    networks = _named(main.parent, main_role, (main.suffix.lower(),))
    own_words, candidates = networks.pop(main, _words(main)), _named(main.parent, role, suffixes)
    namesakes = [path for path, rest in candidates.items() if rest == own_words]
    plain = [path for path, rest in candidates.items() if not rest]
    related = [path for path, rest in candidates.items() if rest[:1] == own_words[:1]]
    return _only(namesakes or plain or ([] if networks else related or list(candidates)))
