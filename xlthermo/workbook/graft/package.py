"""An Open XML file as named parts, their content types and the relationships between them."""

import io
import posixpath
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from xlthermo.domain import XlthermoError
from xlthermo.workbook import limits

Element = Any  # lxml's, which keeps the namespace prefixes that Excel relies on

_TYPES = "[Content_Types].xml"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_NO_RELATIONSHIPS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_CHUNK = 2**20

# Some readers, pyOpenVBA among them, find a sheet only by "r:id". lxml would make up a prefix of its own.
etree.register_namespace("r", RELATIONSHIPS)


class Relationship(NamedTuple):
    """`kind` is the last word of its type, which Strict and transitional files share."""

    id: str
    kind: str
    part: str


def parse(xml: bytes) -> Element:
    """XML in any encoding that it declares. Entities are never expanded, and nothing is fetched."""
    limits.XML_MARKS.check(xml.count(b"<") + xml.count(b"="))
    return _without_entities(etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True)))


def stream(chunks: Iterable[bytes], *tags: str) -> Iterator[Element]:
    """Each element of these names in XML of any size. One that the caller does not keep is soon freed."""
    names = [f"{{*}}{tag}" for tag in tags]
    parser = etree.XMLPullParser(tag=names, resolve_entities=False, no_network=True, remove_comments=True)
    for chunk in chunks:
        parser.feed(chunk)
        for _, element in parser.read_events():
            yield _without_entities(element)
            while element.getprevious() is not None:
                del element.getparent()[0]
    parser.close()


def _without_entities(element: Element) -> Element:
    if element.getroottree().docinfo.doctype:
        raise XlthermoError(
            "This file declares XML entities (a DOCTYPE), which no spreadsheet program writes and xlthermo "
            "never expands. Copy the tables into a new workbook."
        )
    return element


def add_child(parent: Element, tag: str, **attributes: str) -> Element:
    """A new last child in the parent's own namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def children(parent: Element) -> list[Element]:
    """Without comments."""
    return list(parent.iterchildren(etree.Element))


def section(root: Element, tag: str, order: Sequence[str]) -> Element:
    """The child of this name. If it is absent, it is put after those that come earlier in the `order`."""
    if (found := root.find(f"{{*}}{tag}")) is None:
        earlier = [child for child in children(root) if local_name(child) in order[: order.index(tag)]]
        root.insert(root.index(earlier[-1]) + 1 if earlier else 0, found := add_child(root, tag))
    return found


def local_name(element: Element) -> str:
    return etree.QName(element).localname


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class Package:
    """Parts are read when asked for. Only those that are written or edited change."""

    def __init__(self, file: io.BytesIO) -> None:
        self._zip = zipfile.ZipFile(file)
        self.members = self._zip.infolist()
        # Part names ignore letter case, and some writers separate folders as Windows does.
        self._members = {_folded(member.filename): member for member in self.members}
        self._written: dict[str, bytes] = {}
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()
        self._amendments: dict[str, Callable[[bytes], bytes]] = {}
        self._numbers: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))

    def __contains__(self, part: str) -> bool:
        return _folded(part) in self._members

    def read(self, part: str) -> bytes:
        return b"".join(self.chunks(part))

    def chunks(self, part: str) -> Iterator[bytes]:
        """A part piece by piece: a sheet that is formatted to its last row unpacks to hundreds of MB."""
        key = _folded(part)
        if key in self._edited:
            yield _DECLARATION + etree.tostring(self._trees[key], encoding="UTF-8", xml_declaration=False)
        elif key in self._written:
            yield zlib.decompress(self._written[key])
        else:
            with self._zip.open(self._members[key]) as file:
                yield from iter(lambda: file.read(_CHUNK), b"")

    def amend_start(self, part: str, change: Callable[[bytes], bytes]) -> None:
        """Change the first chunk of a part when the package is saved."""
        self._amendments[_folded(part)] = change

    def write(self, part: str, content: bytes) -> None:
        key = _folded(part)
        self._members.setdefault(key, zipfile.ZipInfo(part))
        self._written[key] = zlib.compress(content, 1)  # XML shrinks tenfold at little cost
        self._trees.pop(key, None)
        self._edited.discard(key)

    def tree(self, part: str) -> Element:
        """The part's XML, to look at."""
        key = _folded(part)
        if key not in self._trees:
            limits.XML_SIZE.check(self._members[key].file_size)
            self._trees[key] = parse(self.read(part))
        return self._trees[key]

    def edit(self, part: str) -> Element:
        """The part's XML, to change in place."""
        root = self.tree(part)
        self._edited.add(_folded(part))
        return root

    def add(self, pattern: str, content: bytes, content_type: str) -> str:
        """Add a part under the next free name of a pattern like "xl/charts/chart{}.xml"."""
        names = map(pattern.format, self._numbers[pattern])
        part = next(name for name in names if name not in self)
        self.remove([part, relationships_part(part)])  # whatever another program left of such a part
        self.write(part, content)
        entry = add_child(self.edit(_TYPES), "Override", PartName=f"/{part}", ContentType=content_type)
        self._overrides[_folded(part)] = entry
        return part

    def remove(self, parts: Iterable[str]) -> None:
        for key in map(_folded, parts):
            self._members.pop(key, None)
            if key in self._overrides:
                self.edit(_TYPES).remove(self._overrides.pop(key))

    def content_type(self, part: str) -> str:
        return self._overrides[_folded(part)].get("ContentType")

    @cached_property
    def _overrides(self) -> dict[str, Element]:
        return {_folded(entry.get("PartName")): entry for entry in self.tree(_TYPES).iterfind("{*}Override")}

    def relationships(self, part: str) -> list[Relationship]:
        """Where a part points within the file. The part "" is the file itself."""
        if relationships_part(part) not in self:
            return []
        found, folder = [], posixpath.dirname(part)
        for entry in self.tree(relationships_part(part)).iterfind("{*}Relationship"):
            if entry.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, entry.get("Target", "")))
                target = target if target in self else unquote(target)
                kind = entry.get("Type", "").split("/")[-1]
                found.append(Relationship(entry.get("Id"), kind, target[1:]))
        return found

    def related(self, part: str, kind: str) -> str | None:
        return next((link.part for link in self.relationships(part) if link.kind == kind), None)

    def relate(self, part: str, target: str, type_uri: str, wanted_id: str | None = None) -> str:
        if relationships_part(part) not in self:
            self.write(relationships_part(part), _NO_RELATIONSHIPS)
        root = self.edit(relationships_part(part))
        taken = {entry.get("Id") for entry in root}
        new_id = wanted_id or next(name for name in map("rId{}".format, count(1)) if name not in taken)
        path = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}")
        add_child(root, "Relationship", Id=new_id, Type=type_uri, Target=path)
        return new_id

    def reachable(self, part: str = "") -> set[str]:
        """The part and all that it leads to."""
        seen, waiting = {_folded(part)}, [part]
        while waiting:
            for link in self.relationships(waiting.pop()):
                if _folded(link.part) not in seen:
                    seen.add(_folded(link.part))
                    waiting.append(link.part)
        return seen

    def detach(self, part: str, targets: Iterable[str]) -> None:
        """Cut a part's relationships to the targets, and remove whatever only they led to."""
        before, targets = self.reachable(), set(targets)
        ids = {link.id for link in self.relationships(part) if link.part in targets}
        root = self.edit(relationships_part(part))
        for entry in [entry for entry in root if entry.get("Id") in ids]:
            root.remove(entry)
        orphans = before - self.reachable()
        self.remove([*orphans, *map(relationships_part, orphans)])

    def to_bytes(self, comment: str = "") -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as output:
            output.comment = comment.encode()
            for key, member in self._members.items():
                entry = zipfile.ZipInfo(member.filename, member.date_time)
                entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, member.file_size
                with output.open(entry, "w") as copy:
                    chunks = self.chunks(key)
                    copy.write(self._amendments.get(key, bytes)(next(chunks, b"")))
                    copy.writelines(chunks)
        return buffer.getvalue()


def _folded(part: str) -> str:
    return part.replace("\\", "/").lstrip("/").lower()
