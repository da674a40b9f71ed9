"""Opens data for one explorer: by a key from the menu, from a link, or from a file's content."""

from dataclasses import dataclass, field
from typing import NamedTuple

from kdeviz.data.folder import DataFolder
from kdeviz.errors import KdevizError
from kdeviz.model.links import Link
from kdeviz.pipeline.opening import opening_values, usable
from kdeviz.pipeline.settings import DRAWN, READING, SELECTION, Asked, Snapshot, general
from kdeviz.pipeline.sources import FILE, FIRST, GIVEN, UPLOAD, Content, Source, open_source
from kdeviz.progress import Interrupted
from kdeviz.reading.limits import MB

EARLIER_BYTES = 10 * MB  # of the uploads before the latest, which Back may ask for. Pasted text exists nowhere else.
OTHER_FILE = "This is not the very file that the link was made with, so the picture may differ."


class Opened(NamedTuple):
    source: Source
    settings: Asked  # those that suit it
    problems: list[str]
    afresh: bool = False  # whether the settings are a whole view, so that none of the present ones stays
    unopened: Link | None = None  # the link that the source only stands in for


@dataclass
class Loader:
    """The methods that open change nothing here, so they are safe on any thread."""

    folder: DataFolder | None = None
    given: Source | None = None  # by the caller or the command line
    upload: Source | None = None  # the latest
    earlier: dict[str, Content] = field(default_factory=dict)  # uploads by their keys, the oldest first
    unopened: Link | None = None  # one whose upload has to be given again, or whose opening was cancelled

    @property
    def missing(self) -> str:
        """The key of the upload that a link is waiting for."""
        key = (self.unopened and self.unopened.data) or ""
        return key if key.startswith(UPLOAD) else ""

    def kept(self, key: str) -> Source | None:
        return next((source for source in (self.given, self.upload) if source and source.key == key), None)

    def expect(self, link: Link) -> None:
        """The file of a link to an upload may come before the link is open."""
        self.unopened = link if self._lacks(link.data or "") else None

    def _lacks(self, key: str) -> bool:
        return key.startswith(UPLOAD) and self.kept(key) is None and key not in self.earlier

    def keep(self, opened: Opened) -> None:
        """Data that the menu could not open again."""
        self.unopened, source = opened.unopened, opened.source
        if source.key == GIVEN:
            self.given = source
        elif source.key.startswith(UPLOAD):
            uploads = self.earlier | ({self.upload.key: self.upload.content} if self.upload else {})
            self.upload, self.earlier = source, _latest_that_fit(uploads)

    def open_upload(self, key: str, content: Content) -> Opened:
        """It takes the view of a link that was waiting for a file, and else shows its table."""
        if not (self.missing and (link := self.unopened)):
            return self.open(key, content, {"preview": True})
        opened = self.open(key, content, {"auto": False, **link.settings})
        is_other = link.data not in (key, key.rpartition("/")[0])
        return opened._replace(afresh=True, problems=[OTHER_FILE] * is_other + opened.problems)

    def open(self, key: str, content: Content = None, settings: Asked | None = None) -> Opened:
        kept = self.kept(key) if content is None else None
        settings = settings or (kept.reading if kept else {})
        source = kept or self._read(key, content, settings)
        is_dropped = content is not None and not settings.keys() & {"column", "tab"} and key.startswith(UPLOAD)
        first_tab = {"tab": "columns"} if is_dropped and source.has_no_obvious_column else {}
        return self._opened(source, {**first_tab, **settings})

    def _read(self, key: str, content: Content, settings: Asked) -> Source:
        reading = {name: settings.get(name) for name in READING}
        return open_source(key, content or self.earlier.get(key), self.folder, reading)

    def _opened(self, source: Source, settings: Asked) -> Opened:
        suitable, problems = usable(source, settings)
        if source.partitions:  # now, so that the old view stays whole if the passes fail or are cancelled
            source.dataset(Snapshot(opening_values(source, suitable)).request)
        return Opened(source, {"auto": source.opens_automatically, **suitable}, problems)

    def read_again(self, source: Source, view: Asked) -> Opened:
        """With other overrides. If the open column's values stay as they were, so does the whole view."""
        kept = self.kept(source.key) if source.content is None else None
        again, was = kept or self._read(source.key, source.content, view), view["column"]
        if any(view[name] != source.reading.get(name) for name in ("encoding", "header")):
            view = _with_new_names(view, source, again)
        before, after, column = source.table, again.table, view["column"]
        if before is None or after is None or column not in after or not after[column].equals(before[was]):
            return self._opened(again, {name: view[name] for name in READING | SELECTION})
        return Opened(again, *usable(again, view))

    def open_link(self, link: Link) -> Opened:
        """What a link names. Failing that the first example opens with the reason, or stands in unseen."""
        key = self.given.key if self.given and link.data in (None, GIVEN) else link.data or FIRST
        problems = []
        try:
            if not self._lacks(key):
                return self._open_named(key, link)._replace(afresh=True)
        except Interrupted as error:
            problems = [str(error)]
        except KdevizError as error:
            return self._instead(link, [str(error)])
        return self._instead(link, problems)._replace(unopened=link)

    def _instead(self, link: Link, problems: list[str]) -> Opened:
        opened = self.open(FIRST, None, general(link.settings))
        return opened._replace(problems=problems + opened.problems, afresh=True)

    def _open_named(self, key: str, link: Link) -> Opened:
        kept = self.kept(key) if link.data else None
        differs = kept and any(kept.reading.get(name) != link.settings.get(name) for name in READING)
        opened = self.open(key, kept.content if kept and differs else None, link.settings)
        # A written link names its column, and holds all that was chosen. Any other address opens the data afresh.
        afresh = link.data is None or (opened.source.opens_with_auto and "column" not in link.settings)
        return (
            opened
            if afresh or "auto" in link.settings
            else opened._replace(settings={**opened.settings, "auto": False})
        )


def _with_new_names(view: Asked, before: Source, after: Source) -> Asked:
    """Another encoding or header gives other names, and leaves the columns in their places."""
    if before.table is None or after.table is None or before.table.shape != after.table.shape:
        return view
    names = dict(zip(before.table, after.table, strict=True))
    renamed = {
        name: names.get(view[name], view[name])
        for name in ("column", "group", "weights", "against", "subject", "minus", "per", "facet", "up_to")
    }
    return {**view, **renamed, "compare": tuple(names.get(name, name) for name in view["compare"])}


def _latest_that_fit(uploads: dict[str, Content]) -> dict[str, Content]:
    kept, room = dict[str, Content](), EARLIER_BYTES
    for key, content in reversed(uploads.items()):
        if (size := sum(len(part) for part in content or () if isinstance(part, bytes))) <= room:
            kept, room = {key: content} | kept, room - size
    return kept


def opens_quickly(link: Link) -> bool:
    """Whether it names data that are in memory, and no setting of the chart, any of which could make it slow."""
    return not (link.data or "").startswith(FILE) and not link.settings.keys() & (DRAWN | READING) - {"column"}
