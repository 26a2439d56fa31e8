"""A workbook's exports or figures, in a folder that may hold other workbooks' too."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from xlthermo.domain import Finding
from xlthermo.files import origin, present, proven_origin, remove, replace_keeping, sealed, spare_name
from xlthermo.report.text import file_safe
from xlthermo.run.folders import unclaimed_stem
from xlthermo.workbook.graft import digest


def write_extras(
    files: Mapping[str, bytes], kind: str, source: Path, folder: Path
) -> tuple[list[Path], list[Finding]]:
    """Save each file as "WORKBOOK - NAME", and remove those untouched earlier ones that are not made again.

    Returns the files, and a finding if earlier ones had to be kept.
    """
    ours = origin(source, folder, kind)
    names = os.listdir(folder) if os.path.isdir(folder) else []

    @cache
    def earlier(stem: str) -> dict[Path, str | None]:
        start = _start(stem).casefold()
        paths = (folder / name for name in names if name.casefold().startswith(start))
        return {path: proven_origin(present(path), path.name) for path in paths}

    def claims(stem: str) -> set[str | None]:
        wanted = {(_start(stem) + name).casefold() for name in files}
        return {by for path, by in earlier(stem).items() if by == ours or path.name.casefold() in wanted}

    stem = unclaimed_stem(source.stem, source, ours, claims)
    contents = {folder / (_start(stem) + name): content for name, content in files.items()}
    for path, made_from in earlier(stem).items():
        if made_from == ours and path not in contents:
            remove(path)
    kept = []
    for path, content in contents.items():
        old = present(path)
        spare = spare_name(path, old) if old and proven_origin(old, path.name) != ours else None
        replace_keeping(path, old, sealed(content, path.name, ours), spare)
        kept += [spare] if spare else []
    if not kept:
        return list(contents), []
    message = (
        f'Earlier files in "{folder}" may hold your own work, so they are kept beside the new ones, under '
        f'names such as "{kept[0].name}" ({len(kept)} in all).'
    )
    return list(contents), [Finding("warning", message, code="kept")]


def _start(stem: str) -> str:
    """A name that had to be cut or changed gets a tag, so that it stays unlike every other."""
    return f"{stem} - " if file_safe(stem) == stem else f"{file_safe(stem)} {digest(stem)[:6]} - "
