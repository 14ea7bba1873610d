"""Writes a sample of each stored format, with the values that it holds. Run it at a release.

Copy the inputs of the last release's folder (the specs, rig.toml and readings.csv) to tests/formats/VERSION,
add the new keys to them, and run `python tests/released_samples.py` under the version to be pinned.
"""

import json
import shutil
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import dask
import numpy as np

import fastboil as fb
from fastboil.cli import main
from fastboil.fluids import Fluid, get_fluid
from fastboil.fluids.table import read_property_table, to_text

FORMATS = Path(__file__).with_name("formats")
MEASURED = Path(__file__).parents[1] / "examples/measured/simulated_boiling.csv"
COMMAND_OF_SPEC = {
    "sweep": "sweep",
    "rating-air": "rate",
    "rating-stream": "rate",
    "rating-profiles": "rate",
    "rating-bundle": "rate",
    "enhancement": "enhancement",
    "sensitivity": "sensitivity",
    "optimum": "optimize",
    "front": "optimize",
}
BOILING = "boiling.gungor_winterton_1986"
RIG = {"fluid": "R134a", "tube": fb.Plain(D=8e-3)}
POINT = {"T_sat": 280.0, "G": 300.0, "x": 0.5, "q": 1e4}


def contents(ds):
    """For each variable its dimensions, its unit, and its texts or the sum of its finite numbers."""
    found = {}
    for name, variable in ds.variables.items():
        values = variable.values
        if values.dtype.kind in "biuf":
            held = float(values[np.isfinite(values)].sum(dtype=float))
        else:
            held = sorted(set(map(str, values.ravel())))
        found[name] = [dict(variable.sizes), variable.attrs.get("units"), held]
    return found


def opened(path, scratch):
    """A sample as a result. A store is first unpacked into the folder `scratch`."""
    if path.suffix == ".zip":
        shutil.unpack_archive(path, scratch / path.stem)
        path = scratch / path.stem
    with fb.open_result(path) as ds:
        return ds.load()


def sweep_in_chunks():
    return fb.sweep(BOILING, chunks={"G": 1}, **RIG, **POINT | {"G": [200, 300, 400], "x": [0.2, 0.5]})


def predictions(folder):
    """What the samples that are not results give, once they are read."""
    table = Fluid(read_property_table(folder / "property_table.csv"))
    return {
        "fit.toml": float(fb.evaluate(fb.load_fit(folder / "fit.toml"), **RIG, **POINT)),
        "property_table.csv": float(fb.evaluate(BOILING, fluid=table, tube=RIG["tube"], **POINT)),
        "rig.toml": float(fb.reduce(folder / "rig.toml", folder / "readings.csv").h.mean()),
    }


def _interrupt(done, total):
    if done:
        raise KeyboardInterrupt


def _write_stores(folder, scratch):
    fb.save(sweep_in_chunks(), scratch / "finished.zarr")
    with suppress(KeyboardInterrupt), dask.config.set(scheduler="synchronous"):
        fb.save(sweep_in_chunks(), scratch / "unfinished.zarr", progress=_interrupt)
    for name in ("finished", "unfinished"):
        shutil.make_archive(folder / f"{name}.zarr", "zip", scratch / f"{name}.zarr")


def write_samples(folder, scratch):
    for name, command in COMMAND_OF_SPEC.items():
        assert main([command, str(folder / f"{name}.toml"), "-o", str(folder / f"{name}.nc")]) == 0
    for name in ("sweep", "rating-air"):
        fb.save(fb.open_result(folder / f"{name}.nc"), folder / f"{name}.csv")
    fb.save(fb.compare(MEASURED, [BOILING, "boiling.shah_1982"], **RIG), folder / "comparison.nc")
    fb.save(fb.reduce(folder / "rig.toml", folder / "readings.csv"), folder / "reduction.nc")
    fb.fit(MEASURED, BOILING, ["multiplier"], name="sample", **RIG).save(folder / "fit.toml")
    (folder / "property_table.csv").write_text(to_text(get_fluid("R134a").table), encoding="utf-8")
    _write_stores(folder, scratch)


def write_pins(folder, scratch):
    names = [*sorted(path.name for path in folder.glob("*.nc")), "sweep.csv", "rating-air.csv"]
    results = {}
    for name in (*names, "finished.zarr.zip"):
        ds = opened(folder / name, scratch)
        results[name] = {"attributes": list(ds.attrs), "variables": contents(ds)}
    text = json.dumps({"results": results, "predictions": predictions(folder)})
    (folder / "pins.json").write_text(text.replace("}}, ", "}},\n") + "\n", encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for write in (write_samples, write_pins):
        with tempfile.TemporaryDirectory() as temporary:
            write(FORMATS / fb.__version__, Path(temporary))
