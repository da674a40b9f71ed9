"""Column names that a text file gives only in its comments."""

import re

from kdeviz.reading.tables.header import is_sentence
from kdeviz.reading.tables.kinds import Kind, Row, is_comment, kind_of

GRACE_LABEL = re.compile(r'@\s*(xaxis|yaxis|s\d+)\s+(?:label|legend)\s+"(.*)"')  # in xvg files
NUMBERED = re.compile(r"[#%/]+\s*(?:col(?:umn|\.)?\s*)?(\d+)\s*[-:=.) ]\s*([^\W\d].*?)(?:\s\s.*)?$", re.IGNORECASE)


def commented_names(above: list[str], width: int) -> tuple[int, Row] | None:
    """So many names from the lines above the data, and the position of the line where they begin."""
    labels = {index: found for index, line in enumerate(above) if (found := GRACE_LABEL.match(line))}
    if len(labels) == width + 1:  # the legends name the columns, and the y axis none
        labels = {index: found for index, found in labels.items() if found[1] != "yaxis"}
    numbered = {index: found for index, line in enumerate(above) if (found := NUMBERED.match(line.strip()))}
    if [int(found[1]) for found in numbered.values()] != list(range(1, width + 1)):
        numbered = {}
    if listing := (labels if len(labels) == width else numbered):
        return min(listing), [found[2] for found in listing.values()]
    index = max((index for index, line in enumerate(above) if re.search(r"\w", line)), default=None)
    if index is None or width < 2 or not is_comment([above[index]]):
        return None
    for separator in (",", ";", r"\|", r"\t|\s\s+"):
        names = [name.strip() for name in re.split(separator, above[index].lstrip("#%/ \t").strip())]
        if len(names) == width and {*map(kind_of, names)} == {Kind.TEXT}:
            return None if is_sentence([f"# {names[0]}", *names[1:]], spaced=False) else (index, names)
    return None
