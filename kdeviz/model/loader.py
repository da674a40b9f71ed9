"""Opens data for one explorer: by a key from the menu, from a link, or from a file's content."""

from dataclasses import dataclass
from typing import NamedTuple

from kdeviz.data.folder import DataFolder
from kdeviz.errors import KdevizError
from kdeviz.model.links import Link
from kdeviz.model.opening import opening_values, usable
from kdeviz.model.sources import FILE, FIRST, GIVEN, UPLOAD, Content, Source, open_source
from kdeviz.model.state import DRAWN, READING, Asked, Snapshot, general


class Opened(NamedTuple):
    source: Source
    settings: Asked  # those that suit it
    problems: list[str]
    awaited: Asked | None = None  # the settings of a link to an upload, whose file has to be given again
    missing: str = ""  # the key of that upload


@dataclass
class Loader:
    """`open` and `open_link` change nothing here, so they are safe on any thread."""

    folder: DataFolder | None = None
    given: Source | None = None  # by the caller or the command line
    upload: Source | None = None  # the latest
    awaited: Asked | None = None  # as in `Opened`
    missing: str = ""  # likewise

    def kept(self, key: str) -> Source | None:
        return next((source for source in (self.given, self.upload) if source and source.key == key), None)

    def expect(self, link: Link) -> None:
        """The file of a link to an upload may come before the link is open."""
        self.awaited = link.settings if (link.data or "").startswith(UPLOAD) else None

    def keep(self, opened: Opened) -> None:
        """Data that the menu could not open again."""
        self.awaited, self.missing = opened.awaited, opened.missing
        if opened.source.key == GIVEN:
            self.given = opened.source
        elif opened.source.key.startswith(UPLOAD):
            self.upload = opened.source

    def open(self, key: str, content: Content = None, settings: Asked | None = None) -> Opened:
        """Without settings, new content shows its table, and takes those of a link that was waiting for it."""
        if settings is None and content is not None:
            settings = {"preview": True} if self.awaited is None else {"auto": False, **self.awaited}
        kept = self.kept(key) if content is None else None
        settings = settings or (kept.reading if kept else {})
        source = kept or open_source(key, content, self.folder, {name: settings.get(name) for name in READING})
        suitable, problems = usable(source, settings)
        if source.partitions:  # now, so that the old view stays whole if the passes fail or are cancelled
            source.dataset(Snapshot(opening_values(source, suitable)).request)
        is_dropped = content is not None and not settings.keys() & {"column", "tab"} and key.startswith(UPLOAD)
        first_tab = {"tab": "columns"} if is_dropped and source.has_no_obvious_column else {}
        return Opened(source, {"auto": source.opens_automatically, **first_tab, **suitable}, problems)

    def open_link(self, link: Link) -> Opened:
        """What a link names or, with the reason, the first example."""
        key = self.given.key if self.given and link.data in (None, GIVEN) else link.data or FIRST
        if key.startswith(UPLOAD) and self.kept(key) is None:  # the first example stands in, unseen
            return self.open(FIRST, None, general(link.settings))._replace(awaited=link.settings, missing=key)
        try:
            return self._open_named(key, link)
        except KdevizError as error:
            instead = self.open(FIRST, None, general(link.settings))
            return instead._replace(problems=[str(error), *instead.problems])

    def _open_named(self, key: str, link: Link) -> Opened:
        kept = self.kept(key) if link.data else None
        differs = kept and any(kept.reading.get(name) != link.settings.get(name) for name in READING)
        opened = self.open(key, kept.content if kept and differs else None, link.settings)
        # A written link names its column, and holds all that was chosen. Any other address opens the data afresh.
        afresh = link.data is None or (opened.source.shows_off and "column" not in link.settings)
        return (
            opened
            if afresh or "auto" in link.settings
            else opened._replace(settings={**opened.settings, "auto": False})
        )


def opens_quickly(link: Link) -> bool:
    """Whether it names data that are in memory, and no setting of the chart, any of which could make it slow."""
    return not (link.data or "").startswith(FILE) and not link.settings.keys() & (DRAWN | READING) - {"column"}
