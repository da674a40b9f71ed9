"""The data that one explorer can turn to, and what a key or a link opens."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from kdeviz.data.folder import DataFolder
from kdeviz.errors import KdevizError
from kdeviz.model.opening import usable
from kdeviz.model.sources import FIRST, GIVEN, UPLOAD, Source, open_source
from kdeviz.model.state import READING, Asked, general
from kdeviz.wording import quoted


class Opened(NamedTuple):
    source: Source
    settings: Asked  # those that suit it
    problems: list[str]


@dataclass
class Shelf:
    folder: DataFolder | None = None
    given: Source | None = None  # by the caller or the command line
    upload: Source | None = None  # the latest
    awaited: Asked | None = None  # the settings of a link to an upload, until the file comes

    def kept(self, key: str) -> Source | None:
        return next((source for source in (self.given, self.upload) if source and source.key == key), None)

    def keep(self, source: Source) -> None:
        if source.key == GIVEN:
            self.given = source
        elif source.key.startswith(UPLOAD):
            self.upload = source

    def open(self, key: str, content: bytes | Path | None, settings: Asked) -> Opened:
        """It changes nothing here, so it is safe on any thread."""
        reading = {name: settings.get(name) for name in READING}
        source = (content is None and self.kept(key)) or open_source(key, content, self.folder, reading)
        return Opened(source, *usable(source, settings))

    def open_linked(self, key: str | None, settings: Asked) -> Opened:
        """What a link names or, with the reason, the first example."""
        if key and key.startswith(UPLOAD):
            self.awaited = settings
            reason = (
                f"This link shows an uploaded file, {quoted(key.removeprefix(UPLOAD))}, which is needed again: "
                "open it, and the link's settings will apply."
            )
        else:
            try:
                return self.open(
                    self.given.key if self.given and key in (None, GIVEN) else key or FIRST, None, settings
                )
            except KdevizError as error:
                reason = str(error)
        instead = self.open(FIRST, None, general(settings))
        return instead._replace(problems=[reason, *instead.problems])
