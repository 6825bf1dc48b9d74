"""Renames entries in the access files, with every reference to them."""

from collections import defaultdict
from collections.abc import Mapping

from zoho_access import files
from zoho_access.access_file.load import places_to_rename
from zoho_access.access_file.yaml.editing import Editor
from zoho_access.model.problems import Renames


def with_renames(sources: Mapping[str, bytes], renames: Renames) -> dict[str, bytes]:
    by_file: dict[str, dict[tuple[int, int], str]] = defaultdict(dict)
    for place, new in places_to_rename(sources, renames).items():
        by_file[place.file][place.line, place.column] = new
    rewritten = dict(sources)
    for name, texts in by_file.items():
        text, encoding, mark = files.decode(sources[name], name)
        editor = Editor(text, name, encoding, None)
        editor.replace_texts(texts)
        rewritten[name] = mark + editor.edited().encode(encoding)
    return rewritten
