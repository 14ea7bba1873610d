"""A dataset as one netCDF file, written chunk by chunk and all or nothing."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore

from fastboil.files import atomic_output, check_output
from fastboil.jobs.room import require_disk, require_memory
from fastboil.storage.contents import (
    InRangeCounts,
    Progress,
    Summary,
    WriteBatch,
    batches_of,
    batches_to_write,
    fingerprint,
    frame_of,
    total_bytes,
    total_chunks,
)
from fastboil.storage.netcdf_access import new_file, open_file, writing
from fastboil.sweeps.chunks import chunk_slices
from fastboil.undocumented.in_xarray import NETCDF_LOCK

_BYTES_IN_LABEL = 8  # of an axis, which xarray reads whole
_CHUNK_CACHE = 1024  # bytes; a cache smaller than a chunk makes the library write it at once


def open_netcdf(path: Path) -> xr.Dataset:
    store = NetCDF4DataStore(CachingFileManager(open_file, path.absolute(), mode="r"), lock=NETCDF_LOCK)
    try:
        sizes = [len(dim) for name, dim in store.ds.dimensions.items() if name in store.ds.variables]
        require_memory(_BYTES_IN_LABEL * sum(sizes), f"The axes of {path}", "Open it on a larger machine.")
        return xr.open_dataset(store, cache=False, decode_timedelta=False)
    except BaseException:
        store.close()
        raise


def has_its_checksum(found: xr.Dataset) -> bool:
    """Whether the values of an opened file are still those that were saved."""
    checksum = 0
    for batch in batches_of(found):
        for variable in (found.variables[name] for name in batch.names):
            chunk = variable.encoding.get("chunksizes") or batch.chunk
            checksum += sum(_checksum(variable[at].values) for at in chunk_slices(batch.shape, chunk))
    return found.attrs["fastboil_checksum"] == _as_text(checksum)


def save_netcdf(ds: xr.Dataset, path: Path, overwrite: bool, progress: Progress) -> Summary:
    batches, tally, identity = batches_to_write(ds), InRangeCounts(ds), fingerprint(ds)
    total = total_chunks(batches)
    if not overwrite and identity and (counts := _earlier_counts(ds, path, identity)) is not None:
        tally.in_range.update(counts)
        return tally.summary(path, total, total, up_to_date=True)
    check_output(path, overwrite)
    size = total_bytes(ds, batches)
    require_disk(size, path)

    frame, done, checksum = frame_of(ds, batches), 0, 0
    progress(done, total)
    with atomic_output(path, overwrite) as scratch, new_file(scratch, path, size) as file:
        with writing(path):
            frame.dump_to_store(NetCDF4DataStore(file, lock=NETCDF_LOCK))
        for batch in batches:
            with NETCDF_LOCK, writing(path):
                _create(file, ds, batch)
            places = batch.places
            for where, blocks in zip(places, batch.read(ds, places), strict=True):
                with NETCDF_LOCK, writing(path):
                    for name, block in blocks.items():
                        file[name][(*where.values(), ...)] = block
                checksum += sum(map(_checksum, blocks.values()))
                tally.add(blocks, where)
                done += 1
                progress(done, total)
        with NETCDF_LOCK, writing(path):
            file.fastboil_fingerprint = identity or ""
            file.fastboil_checksum = _as_text(checksum)
            file.fastboil_in_range = json.dumps(tally.in_range)
    return tally.summary(path, total)


def _create(file: netCDF4.Dataset, ds: xr.Dataset, batch: WriteBatch) -> None:
    dims = [str(dim) for dim in batch.dims]
    for dim, size in zip(dims, batch.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    for name in batch.names:
        dtype = ds.variables[name].dtype
        fill = np.nan if dtype.kind == "f" else False
        variable = file.createVariable(
            name, dtype, dims, chunksizes=batch.chunk or None, fill_value=fill, chunk_cache=_CHUNK_CACHE
        )
        variable.set_auto_maskandscale(False)
        variable.setncatts({k: v for k, v in ds.variables[name].attrs.items() if k != "_FillValue"})
        if labels := [str(coord) for coord in ds[name].coords if coord not in dims and " " not in str(coord)]:
            variable.coordinates = " ".join(labels)


def _checksum(block: np.ndarray) -> int:
    """The sum of the values' bits, which does not depend on the chunks."""
    return int(np.asarray(block).view(f"u{block.dtype.itemsize}").sum(dtype=np.uint64))


def _as_text(checksum: int) -> str:
    return f"{checksum % 2**64:x}"


def _earlier_counts(ds: xr.Dataset, path: Path, identity: str) -> dict[str, int] | None:
    """The counts in a file of this very request. Attributes outlive an edit, so values are checked too."""
    if not path.is_file():
        return None
    try:
        with open_netcdf(path) as found:
            if found.attrs.get("fastboil_fingerprint") != identity or dict(found.sizes) != dict(ds.sizes):
                return None
            if _has_same_coordinates(found, ds) and has_its_checksum(found):
                return json.loads(found.attrs["fastboil_in_range"])
    except (OSError, RuntimeError, ValueError, KeyError, IndexError):
        pass
    return None


def _has_same_coordinates(found: xr.Dataset, ds: xr.Dataset) -> bool:
    """The checksum covers neither the axes nor the other coordinates of numbers, such as fixed inputs."""
    names = [name for name, coord in ds.coords.items() if name in ds.indexes or coord.dtype.kind in "fiu"]
    # Opening applies attributes such as scale_factor, so they are applied to these too.
    expected = xr.decode_cf(xr.Dataset({name: ds.variables[name] for name in names}), decode_timedelta=False)
    return all(found.variables[name].equals(expected.variables[name]) for name in names)
