"""What an import assumed or dropped, for the person who runs it."""

from collections import defaultdict

from tisem.schemas.wording import counted, listed

_IDS_SHOWN = 6


class Notes:
    """The same thing about many links or nodes is said once."""

    def __init__(self, *, list_all: bool = False) -> None:
        self._list_all = list_all
        self._general: list[str] = []
        self._subjects: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._in_full: set[str] = set()

    def add(self, note: str) -> None:
        if note not in self._general:
            self._general.append(note)

    def about(self, link_id: str, note: str, figure: str = "", *, in_full: bool = False) -> None:
        """`figure` is shown beside the id. A note `in_full` names every link, however many."""
        self._subjects[note, "link"].append(f"{link_id!r} at {figure}" if figure else repr(link_id))
        if in_full:
            self._in_full.add(note)

    def about_node(self, node_id: str, note: str) -> None:
        self._subjects[note, "node"].append(repr(node_id))

    def about_part(self, noun: str, part_id: str, note: str) -> None:
        """Of something in the file that is neither a link nor one of its nodes."""
        if (ids := self._subjects[note, noun])[-1:] != [part_id]:
            ids.append(part_id)

    def lines(self) -> list[str]:
        return [*self._general, *(self._line(*key) for key in self._subjects)]

    def why_all_were_dropped(self) -> list[str]:
        keys = [key for key in self._subjects if key[0].startswith("Dropped")]
        count = sum(len(self._subjects[key]) for key in keys)
        total = f"All {count:,} links were dropped." if count > 1 else "Its one link was dropped."
        return [total, *(self._line(*key) for key in keys)] if keys else []

    def _line(self, note: str, noun: str) -> str:
        ids = self._subjects[note, noun]
        most = len(ids) if self._list_all or note in self._in_full else _IDS_SHOWN
        return f"{note}: {counted(len(ids), noun)} ({listed(ids, most)})."
