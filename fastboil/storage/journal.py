"""A store's record of its request and its finished chunks: lines of JSON, only ever appended."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from fastboil.errors import InputError
from fastboil.jobs.record import FORMAT_VERSION, require_known_format
from fastboil.jobs.room import require_memory
from fastboil.storage.store_files import DESCRIPTION, description_of, is_sound, status_of, stored_checksum

JOURNAL = "fastboil-journal.jsonl"
SPARE_HEADER = "fastboil-request.json"  # not an attribute, which xarray would copy into a user's own store
LOCK_FILE = "fastboil.lock"
STORE_VERSION = 2  # version 1 has no checksums, and no spare header
_COPIES = 8  # of its size, which a journal takes in memory


class ChunkNumber(NamedTuple):
    batch: int
    position: int  # within the batch


class FileRecords(NamedTuple):
    """Files as they were written, by their paths within the store.

    A description has None for its size and no checksum, since a user may edit a variable's attributes.
    """

    sizes: dict[str, int | None]
    checksums: dict[str, str]


class ChunkRecord(NamedTuple):
    files: FileRecords
    in_range: Mapping[str, int]  # points, by method


class Health(IntEnum):
    """The state of a file, from best to worst. Several files have the state of the worst."""

    WHOLE = 0
    DAMAGED = 1
    CHANGED = 2  # sound, but not what fastboil wrote; to repair it could undo a user's edit


@dataclass
class Journal:
    """After the header comes the frame: the files that are not chunks, and how many chunks there are to be.

    Each later line is a chunk, with its counts in range. Both list their files' sizes and checksums.
    """

    store: Path
    fingerprint: str | None = None
    chunk_shapes: list[list[int]] = field(default_factory=list)
    variables: list[str] = field(default_factory=list)
    version: int = STORE_VERSION
    entries: dict[ChunkNumber, ChunkRecord] = field(default_factory=dict)
    frame: FileRecords | None = None
    total: int = 0
    is_lost: bool = False

    @classmethod
    def read(cls, store: Path) -> "Journal | None":
        """The journal, or what the spare header tells of a lost one. None if fastboil made no such store."""
        try:
            size = (store / JOURNAL).stat().st_size
            require_memory(_COPIES * size, f"The journal of {store}", "Use a machine with more memory.")
            first, *lines = (store / JOURNAL).read_bytes().split(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            has_lock_and_status = (store / LOCK_FILE).exists() and status_of(store)
            if not (store / SPARE_HEADER).exists() and not has_lock_and_status:
                return None
            first, lines = b"", []
        journal = cls._from_header(store, first)
        if journal is None:
            spare = (store / SPARE_HEADER).read_bytes() if (store / SPARE_HEADER).is_file() else b""
            journal = cls._from_header(store, spare) or cls(store, version=1)
            journal.is_lost, lines = True, []
        for line in lines:
            journal._read_line(line)
        if not journal.variables:  # version 1 does not list them
            listed = (description_of(store).get("consolidated_metadata") or {}).get("metadata", {})
            files = journal.frame.sizes if journal.frame else listed
            journal.variables = [name.partition("/")[0] for name in files]
        return journal

    @classmethod
    def _from_header(cls, store: Path, text: bytes) -> "Journal | None":
        try:
            header = json.loads(text)
            require_known_format(header["fastboil_format"], store)
            version, variables = int(header.get("store_version", 1)), list(header.get("variables", ()))
            journal = cls(store, header["fingerprint"], header["chunk_shapes"], variables, version)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            return None
        if version > STORE_VERSION:
            raise InputError(f"{store} was written by a later version of fastboil. Upgrade fastboil.")
        return journal

    def _read_line(self, line: bytes) -> None:
        try:
            entry = json.loads(line)
            checksums = dict(entry["checksums"]) if self.version > 1 else {}
            if "frame" in entry:
                self.total = int(entry["total"])
                self.frame = FileRecords(dict(entry["frame"]), checksums)
            else:
                files = FileRecords(dict(entry["sizes"]), checksums)
                self.entries[ChunkNumber(*entry["chunk"])] = ChunkRecord(files, dict(entry["good"]))
        except (ValueError, KeyError, TypeError):
            pass  # cut short by a kill or a full disk, so that its chunk counts as missing

    def begin(self) -> None:
        """Replace any earlier journal, in one step."""
        header = {"fastboil_format": FORMAT_VERSION, "store_version": self.version}
        plan = {
            "fingerprint": self.fingerprint,
            "chunk_shapes": self.chunk_shapes,
            "variables": self.variables,
        }
        scratch = self.store / f"{JOURNAL}.partial"
        for name in (JOURNAL, SPARE_HEADER):
            scratch.write_text(json.dumps(header | plan), encoding="ascii")
            os.replace(scratch, self.store / name)

    def add_frame(self, files: Iterable[str], total: int) -> None:
        self.frame, self.total = self._records_of(files), total
        self._append({"frame": self.frame.sizes, "checksums": self.frame.checksums, "total": total})

    def add(self, chunk: ChunkNumber, files: Iterable[str], in_range: Mapping[str, int]) -> None:
        records = self._records_of(files)
        self._append(
            {"chunk": chunk, "sizes": records.sizes, "checksums": records.checksums, "good": in_range}
        )
        self.entries[chunk] = ChunkRecord(records, in_range)

    def _records_of(self, files: Iterable[str]) -> FileRecords:
        records = FileRecords({}, {})
        for name in files:
            path = self.store / name
            if path.name == DESCRIPTION:
                records.sizes[name] = None
            else:
                records.sizes[name] = path.stat().st_size
                records.checksums[name] = stored_checksum(path)
        return records

    def _append(self, line: Mapping[str, object]) -> None:
        with open(self.store / JOURNAL, "a", encoding="ascii") as file:
            file.write("\n" + json.dumps(line))  # the break first ends a torn line

    @property
    def can_resume(self) -> bool:
        """Without a fingerprint, a later run cannot tell that it has the same dataset."""
        return self.version == STORE_VERSION and self.fingerprint is not None

    @property
    def bytes_in_chunks(self) -> int:
        return sum(size or 0 for entry in self.entries.values() for size in entry.files.sizes.values())

    def health_of_chunks(self, read_all: bool) -> dict[ChunkNumber, Health]:
        """Without `read_all`, a file of the right size is taken to be whole."""
        return {number: self._health(entry.files, read_all) for number, entry in self.entries.items()}

    def health_of_frame(self) -> Health:
        """Zarr reads a coordinate whose file is lost as NaN, without a word."""
        if self.frame is None:  # the first stores of version 1 have no such line
            return Health.DAMAGED if self.version > 1 else Health.WHOLE
        return self._health(self.frame, read_all=True)

    def _health(self, files: FileRecords, read_all: bool) -> Health:
        each = (
            _health_of_file(self.store / name, size, files.checksums.get(name), read_all)
            for name, size in files.sizes.items()
        )
        return max(each, default=Health.WHOLE)


def _health_of_file(file: Path, size: int | None, checksum: str | None, read_all: bool) -> Health:
    if size is None:
        return Health.WHOLE if description_of(file.parent) else Health.DAMAGED
    has_size = file.is_file() and file.stat().st_size == size
    if checksum is None or (has_size and not read_all):
        return Health.WHOLE if has_size else Health.DAMAGED
    if not is_sound(file):
        return Health.DAMAGED
    return Health.WHOLE if stored_checksum(file) == checksum else Health.CHANGED
