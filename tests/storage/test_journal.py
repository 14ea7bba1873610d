"""A store's journal and files, on folders made here. CHECK is the published check value of CRC-32C."""

import json

import pytest

import fastboil as fb
from fastboil.storage import store_files
from fastboil.storage.journal import JOURNAL, LOCK_FILE, SPARE_HEADER, ChunkNumber, Health, Journal

CHECK = (0xE3069283).to_bytes(4, "little")
SOUND = b"123456789" + CHECK
OTHER_SOUND = bytes(32) + (0x8A9136AA).to_bytes(4, "little")  # RFC 3720, B.4
FIRST = ChunkNumber(0, 1)


def put(store, name, content):
    (store / name).parent.mkdir(parents=True, exist_ok=True)
    (store / name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())


@pytest.fixture
def journal(tmp_path):
    for name in ("G/c/0", "h/c/1", "h_flags/c/1"):
        put(tmp_path, name, SOUND)
    put(tmp_path, "G/zarr.json", {"node_type": "array"})
    journal = Journal(tmp_path, "abc", [[3]], ["G", "h"])
    journal.begin()
    journal.add_frame(["G/zarr.json", "G/c/0"], 2)
    journal.add(FIRST, ["h/c/1", "h_flags/c/1"], {"a": 2})
    return journal


def test_the_lines_of_a_journal(journal, tmp_path):
    """Regression pin: version 2 of the format."""
    header, frame, chunk = map(json.loads, (tmp_path / JOURNAL).read_text().splitlines())
    plan = {"fingerprint": "abc", "chunk_shapes": [[3]], "variables": ["G", "h"]}
    assert header == json.loads((tmp_path / SPARE_HEADER).read_text())
    assert header == {"fastboil_format": 1, "store_version": 2} | plan
    assert frame == {
        "frame": {"G/zarr.json": None, "G/c/0": 13},
        "checksums": {"G/c/0": CHECK.hex()},
        "total": 2,
    }
    sizes = {"h/c/1": 13, "h_flags/c/1": 13}
    assert chunk == {
        "chunk": [0, 1],
        "sizes": sizes,
        "checksums": dict.fromkeys(sizes, CHECK.hex()),
        "good": {"a": 2},
    }
    assert Journal.read(tmp_path) == journal
    assert (journal.bytes_in_chunks, journal.total, journal.can_resume) == (26, 2, True)


@pytest.mark.parametrize("torn", ['{"chunk": [0, 0], "si', '{"chunk": [0, 0]}', "7"])
def test_a_torn_line_spoils_no_other(torn, journal, tmp_path):
    with open(tmp_path / JOURNAL, "a") as file:
        file.write("\n" + torn)
    journal.add(ChunkNumber(1, 0), ["h/c/1"], {})
    assert list(Journal.read(tmp_path).entries) == [FIRST, (1, 0)]


def test_what_is_known_of_a_store_without_a_journal(journal, tmp_path):
    put(tmp_path, JOURNAL, b"{}\n" + (tmp_path / JOURNAL).read_bytes())
    assert Journal.read(tmp_path) == Journal(tmp_path, "abc", [[3]], ["G", "h"], is_lost=True)
    (tmp_path / JOURNAL).unlink()
    assert Journal.read(tmp_path).fingerprint == "abc"
    (tmp_path / SPARE_HEADER).unlink()
    put(tmp_path, LOCK_FILE, b"")
    assert Journal.read(tmp_path) is None
    put(tmp_path, "zarr.json", {"consolidated_metadata": {"metadata": {"h": {}}}})
    assert Journal.read(tmp_path) == Journal(tmp_path, variables=["h"], version=1, is_lost=True)
    (tmp_path / LOCK_FILE).unlink()
    assert Journal.read(tmp_path) is None
    assert Journal.read(tmp_path / "zarr.json") is None


def test_a_journal_of_version_1_has_only_sizes(journal, tmp_path):
    header = {"fastboil_format": 1, "fingerprint": "abc", "chunk_shapes": [[3]]}
    put(tmp_path, JOURNAL, json.dumps(header).encode() + b'\n{"frame": {"G/c/0": 13}, "total": 2}')
    old = Journal.read(tmp_path)
    assert (old.version, old.variables, old.can_resume) == (1, ["G"], False)
    for content, health in ((bytes(13), Health.WHOLE), (bytes(12), Health.DAMAGED)):
        put(tmp_path, "G/c/0", content)
        assert old.health_of_frame() == health
    assert Journal(tmp_path, version=1).health_of_frame() == Health.WHOLE
    assert Journal(tmp_path).health_of_frame() == Health.DAMAGED
    assert not Journal(tmp_path).can_resume


@pytest.mark.parametrize(
    ("content", "by_size", "by_contents"),
    [
        (SOUND, Health.WHOLE, Health.WHOLE),
        (b"0" + SOUND[1:], Health.WHOLE, Health.DAMAGED),
        (SOUND[1:], Health.DAMAGED, Health.DAMAGED),
        (bytes(4), Health.DAMAGED, Health.DAMAGED),  # the checksum of nothing is 0
        (OTHER_SOUND, Health.CHANGED, Health.CHANGED),
    ],
)
def test_the_health_of_a_chunk_and_of_the_frame(content, by_size, by_contents, journal, tmp_path):
    for name in ("h_flags/c/1", "G/c/0"):
        put(tmp_path, name, content)
    assert journal.health_of_chunks(read_all=False) == {FIRST: by_size}
    assert journal.health_of_chunks(read_all=True) == {FIRST: by_contents}
    assert journal.health_of_frame() == by_contents


def test_a_change_outweighs_damage_and_a_description_may_be_edited(journal, tmp_path):
    (tmp_path / "h/c/1").unlink()
    put(tmp_path, "h_flags/c/1", OTHER_SOUND)
    assert journal.health_of_chunks(read_all=True) == {FIRST: Health.CHANGED}
    for description, health in (({"attributes": {}}, Health.WHOLE), ([1], Health.DAMAGED)):
        put(tmp_path, "G/zarr.json", description)
        assert journal.health_of_frame() == health


def test_a_journal_must_fit_in_memory_eight_times(journal, tmp_path, set_free_memory):
    size = (tmp_path / JOURNAL).stat().st_size
    set_free_memory(8 * size)
    assert Journal.read(tmp_path) == journal
    set_free_memory(8 * size - 1)
    with pytest.raises(fb.InputError, match="The journal of"):
        Journal.read(tmp_path)


@pytest.mark.parametrize(
    ("description", "status"),
    [
        (b"{", None),
        (b"[" * 10**5, None),
        ({"a": 1}, "edited"),
        ({"attributes": {"fastboil_status": "x"}}, "x"),
    ],
    ids=["cut", "nested", "edited", "given"],
)
def test_the_status_of_a_store(description, status, tmp_path):
    put(tmp_path, "zarr.json", description)
    assert store_files.status_of(tmp_path) == status


def test_clearing_leaves_no_file_or_folder_of_zarrs_and_every_other(tmp_path):
    partial = f".{'0a' * 16}.partial"
    zarrs = [
        "zarr.json",
        "h/zarr.json",
        f"h/zarr{partial}",
        "h/c/0/12",
        f"h/c/0/1{partial}",
        "one/c",
        "G/c/0",
    ]
    for name in [*zarrs, "G/c/0.txt", "G/c/1.partial", "mine/c/0"]:
        put(tmp_path, name, b"")
    store_files.clear_store(tmp_path, ["h", "one", "G"])
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert left == {"G", "G/c", "G/c/0.txt", "G/c/1.partial", "mine", "mine/c", "mine/c/0"}


def test_clearing_does_not_follow_a_link(tmp_path):
    put(tmp_path, "elsewhere/c/0", SOUND)
    (store := tmp_path / "store").mkdir()
    try:
        (store / "h").symlink_to(tmp_path / "elsewhere", target_is_directory=True)
    except OSError:
        pytest.skip("this user may not make links")
    store_files.clear_store(store, ["h"])
    assert (list(store.iterdir()), (tmp_path / "elsewhere/c/0").read_bytes()) == ([], SOUND)
