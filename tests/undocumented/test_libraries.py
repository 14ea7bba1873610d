"""Each fact that fastboil/undocumented/ takes from a library, tried on the installed release.

The modules are imported inside the tests, so that a name which has gone fails with the same clear message.
"""

import ctypes
import io
import threading
import traceback
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest


@contextmanager
def relying_on(library, fact):
    """Gives the library's module in fastboil/undocumented/. Any failure says that `fact` no longer holds."""
    try:
        yield import_module(f"fastboil.undocumented.in_{library}")
    except Exception:
        pytest.fail(
            f"{library} {version(library)} has changed. fastboil relies on this: {fact}. "
            f"Mend fastboil/undocumented/in_{library}.py.\n\n{traceback.format_exc()}",
            pytrace=False,
        )


def test_a_failure_names_the_library_and_the_fact():
    message = r"(?s)openpyxl \d.* has changed.*it has a lid.*no attribute 'lid'"
    with (
        pytest.raises(pytest.fail.Exception, match=message),
        relying_on("openpyxl", "it has a lid") as module,
    ):
        module.lid()


def test_xarray_mixes_a_lookalike_with_dasks_arrays():
    with relying_on(
        "dask", "a subclass that equals dask's class passes for it, in dask and xarray"
    ) as in_dask:
        import dask.array as da
        import xarray as xr

        lookalike = in_dask.ArrayLookalike.of(da.arange(3))
        ds = xr.Dataset({"a": ("n", lookalike), "b": ("n", da.ones(3))})
        assert type(ds.a.data) is in_dask.ArrayLookalike
        assert ds.compute().to_array().values.tolist() == [[0, 1, 2], [1, 1, 1]]


def test_dask_keeps_the_order_of_results_with_a_lookalike_optimiser():
    with relying_on(
        "dask", "`compute` groups collections by equal optimisers, and calls the first"
    ) as in_dask:
        import dask.array as da

        calls = []

        def optimise(graph, keys, **options):
            calls.append(keys)
            return da.Array.__dask_optimize__(graph, keys, **options)

        class Optimised(in_dask.ArrayLookalike):
            __dask_optimize__ = in_dask.OptimiserLookalike(optimise)

        assert in_dask.keeps_order(Optimised)
        assert calls


def test_dask_shows_an_optimiser_the_task_that_joins_the_chunks():
    with relying_on(
        "dask", "an optimiser is given the task of `__dask_postcompute__`, as its end"
    ) as in_dask:
        import dask.array as da

        ends = []

        def join(chunks, mark):
            return in_dask.join_chunks(chunks)

        def optimise(graph, keys, **options):
            ends.extend(graph.get(key) for key in np.ravel(keys).tolist())
            return da.Array.__dask_optimize__(graph, keys, **options)

        class Marked(in_dask.ArrayLookalike):
            __dask_optimize__ = in_dask.OptimiserLookalike(optimise)

            def __dask_postcompute__(self):
                return join, ("mark",)

        assert Marked.of(da.arange(4, chunks=2)).compute().tolist() == [0, 1, 2, 3]
        assert [(end.func, end.args[1:]) for end in ends] == [(join, ("mark",))]


def test_dask_keeps_the_source_of_an_array_in_its_graph():
    with relying_on("dask", "`from_array` keeps its source in a layer named original-<name>") as in_dask:
        import dask.array as da

        class Source:
            shape, ndim, dtype = (4,), 1, np.dtype(float)

            def __getitem__(self, key):
                return np.ones(4)[key]

        source = Source()
        array = da.from_array(source, 2, name="ones")
        assert in_dask.source_of(array) is source
        assert in_dask.source_of(array + 1) is None
        assert in_dask.sources_behind(array + 1) == [source]


def test_dask_spells_out_a_selection():
    with relying_on("dask", "`normalize_index` gives an index for each axis, counted from 0") as in_dask:
        assert in_dask.normalize_index((-1, ...), (3, 4)) == (2, slice(None))
        assert in_dask.normalize_index(([-1, 0],), (3,))[0].tolist() == [2, 0]


def test_dask_gives_a_task_the_slices_of_its_chunk():
    with relying_on("dask", "`ArraySliceDep` gives each task of `blockwise` its slices") as in_dask:
        import dask.array as da

        zeros = da.zeros(4, chunks=2)
        slices = in_dask.ArraySliceDep(zeros.chunks)
        starts = da.blockwise(
            lambda block, where: block + where[0].start,
            "i",
            zeros,
            "i",
            slices,
            "i",
            dtype=float,
            align_arrays=False,
        )
        assert starts.compute().tolist() == [0, 0, 2, 2]


def test_dask_gives_its_current_scheduler():
    with relying_on(
        "dask", "`get_scheduler` gives the function that runs graphs, such as a client's"
    ) as in_dask:
        import dask

        class Client:
            def get(self, graph, keys):
                return dask.get(graph, keys)

            def nthreads(self):
                return {}

        with dask.config.set(scheduler="sync"):
            assert in_dask.get_scheduler()({"a": 1}, ["a"]) == (1,)
            assert in_dask.current_client() is None
        client = Client()
        with dask.config.set(scheduler=client.get):
            assert in_dask.current_client() is client


def test_dask_keeps_its_thread_pools_where_a_forked_child_resets_them():
    with relying_on("dask", "dask.threaded has default_pool, pools and pools_lock"):
        import dask.threaded

        assert {"default_pool", "pools", "pools_lock"} <= vars(dask.threaded).keys()


def test_dask_tells_what_it_has_found_of_the_machine():
    with relying_on(
        "dask", "it has CPU_COUNT and MEMORY_LIMIT, and by default its array is a graph"
    ) as in_dask:
        assert in_dask.cores_that_dask_sees() >= 1
        assert in_dask.memory_that_dask_sees() > 2**20
        assert not in_dask.uses_query_planning()


def test_xarray_reads_netcdf_under_the_lock_that_fastboil_takes(tmp_path):
    with relying_on("xarray", "it reads a netCDF file under NETCDF4_PYTHON_LOCK") as in_xarray:
        import xarray as xr

        xr.Dataset({"a": ("n", [1.0])}).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
        with xr.open_dataset(tmp_path / "a.nc", engine="netcdf4") as ds:
            reader = threading.Thread(target=ds.load)
            with in_xarray.NETCDF_LOCK:
                reader.start()
                reader.join(0.2)
                had_to_wait = reader.is_alive()
            reader.join()
        assert had_to_wait


def test_xarray_wraps_a_stores_array_where_fastboil_looks_for_it(tmp_path):
    with relying_on(
        "xarray", "a variable's `_data` leads through `array` or `_array` to zarr's"
    ) as in_xarray:
        import xarray as xr
        import zarr

        xr.Dataset({"a": ("n", [1.0])}).to_zarr(tmp_path / "a.zarr", consolidated=False)
        variable = xr.open_zarr(tmp_path / "a.zarr", chunks=None, consolidated=False).variables["a"]
        assert any(isinstance(found, zarr.Array) for found in in_xarray.wrapped_by(variable))


def test_openpyxl_gives_the_xml_of_a_streamed_sheet():
    with relying_on("openpyxl", "a read-only sheet has `_get_source`") as in_openpyxl:
        import openpyxl

        book, file = openpyxl.Workbook(), io.BytesIO()
        book.active.merge_cells("A1:A2")
        book.save(file)
        assert b'ref="A1:A2"' in in_openpyxl.xml_of(openpyxl.load_workbook(file, read_only=True).active)


def test_llvmlite_writes_a_vector_of_pointers():
    with relying_on("llvmlite", "a `gep` is written from its `indices` and its `type`") as in_llvmlite:
        from llvmlite import binding, ir

        pointer, indices = ir.DoubleType().as_pointer(), ir.VectorType(ir.IntType(32), 4)
        signature = ir.FunctionType(ir.VectorType(pointer, 4), [pointer, indices])
        function = ir.Function(ir.Module(), signature, "pointers")
        builder = ir.IRBuilder(function.append_basic_block())
        builder.ret(in_llvmlite.vector_of_pointers(builder, *function.args))
        binding.parse_assembly(str(function.module)).verify()


def test_numba_shows_its_settings(monkeypatch):
    with relying_on(
        "numba", "its `config` holds the variables NUMBA_..., and it lists CPU features"
    ) as in_numba:
        import numba

        monkeypatch.setattr(numba.config, "CPU_FEATURES", None)
        assert all(feature[:1] in "+-" for feature in in_numba.cpu_features())
        monkeypatch.setattr(numba.config, "CPU_FEATURES", "+avx,-fma")
        assert in_numba.cpu_features() == {"+avx", "-fma"}


def kernel(a):
    return a + 1


@pytest.fixture
def numba(monkeypatch, tmp_path):
    import numba

    if numba.config.DISABLE_JIT:
        pytest.skip("needs the compiler")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return numba


def test_numba_gives_a_kernels_address_and_its_cached_files(numba):
    with relying_on("numba", "a compiled function has a wrapper that C can call") as in_numba:
        compiled = numba.njit("int64(int64)", cache=True)(kernel)
        assert ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(in_numba.entry_of(compiled))(41) == 42
    with relying_on(
        "numba", "it caches a function in a .nbi and a .nbc file, named after its module"
    ) as in_numba:
        path = Path(compiled.stats.cache_path)
        for file in list(path.glob("test_libraries.kernel*")):
            file.rename(path / file.name.replace("test_libraries.", "kernel."))
        assert sorted(file.suffix for file in in_numba.cache_files(compiled)) == [".nbc", ".nbi"]


def test_numbas_context_casts_and_makes_tuples_and_marks_addresses(numba):
    with relying_on("numba", "its context has `cast`, `make_tuple` and `add_dynamic_addr`") as in_numba:
        from numba.extending import intrinsic

        pair = numba.types.Tuple([numba.int64, numba.float64])

        def generate(context, builder, signature, arguments):
            address = in_numba.address_in_this_process(context, builder, 4096)
            number = in_numba.cast(context, builder, address, numba.int64, numba.float64)
            return in_numba.make_tuple(context, builder, pair, [address, number])

        @intrinsic
        def both(typing_context):
            return pair(), generate

        assert numba.njit(lambda: both())() == (4096, 4096.0)
