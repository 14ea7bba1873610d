import shutil

import numpy as np
import pytest
import xarray as xr


@pytest.fixture
def small():
    """Two methods at three mass fluxes. Method a is in range at one of them, and b at two."""
    dims = ("h_method", "G")
    return xr.Dataset(
        {
            "h_flags": (dims, np.array([[0, 1, 1], [0, 0, 4]], np.uint8)),
            "h": (dims, [[1.5, 2.5, 3.5], [4.5, 5.5, np.nan]], {"units": "W/(m^2 K)"}),
        },
        {"h_method": ["a", "b"], "G": [100.0, 200.0, 300.0], "T_sat": 278.0},
    )


@pytest.fixture
def in_two_chunks(small, monkeypatch):
    """The same, written in one chunk for each method. Each takes 3 x (8 + 1) = 27 bytes."""

    def one_method(variable):
        return {dim: 1 if dim == "h_method" else size for dim, size in variable.sizes.items()}

    monkeypatch.setattr("fastboil.storage.contents.usual_chunk", one_method)
    return small


@pytest.fixture
def set_free_disk(monkeypatch, tmp_path):
    usage = shutil.disk_usage(tmp_path)
    return lambda size: monkeypatch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=size))


@pytest.fixture
def set_free_memory(monkeypatch):
    monkeypatch.setattr("fastboil.jobs.room.BYTES_WITHOUT_CHECK", 0)
    return lambda size: monkeypatch.setattr("fastboil.jobs.room.free_memory", lambda: size)
