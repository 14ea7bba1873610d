"""The remedies of commands and spec files, followed on the command line or in the spec."""

import re
from contextlib import nullcontext
from pathlib import Path

import pytest
from remedy_cases import KANDLIKAR, LIU, Offer, Remedy, command, following, messages_of, spec, write
from simulated_rigs import RIGS, rig

import fastboil as fb
from fastboil.storage import saving

EXAMPLES = Path(__file__).parents[2] / "examples"
TYPED = "fluid=R134a T_sat=280 G=300 x=0.5 q=1e4"
RATING = {"x": None, "x_in": 0.2, "length": 1}
FINS = "D = 0.009, fin_height = 2e-4, helix_angle = 18, apex_angle = 50"
MICROFIN = {"methods": '"boiling.cavallini_1999"', "tube": f'{{kind = "Microfin", {FINS}, n_fins = 60}}'}
SAMPLE = "[sample]\nn = 4\nranges = {G = [200, 300]}\n"
TABLE = '[cases]\ntable = "cases.csv"\n'
MEASURED = "data.csv --set fluid=R134a --set D=8mm"


@pytest.fixture(autouse=True)
def in_a_folder_with_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("cases.csv", "fluid,G [kg/(m2 s)]\nR32,200\nR32,300\n")
    rows = [f"280,{100 * n},0.5,10000,{1500 + 900 * n}" for n in range(1, 6)]
    header = "T_sat [K],G [kg/(m2 s)],x,q [W/m2],h [W/(m2 K)]"
    write("data.csv", "\n".join([header, *rows]))
    write("rows.csv", "\n".join([f"{header},tube", *(f"{row},a" for row in rows)]))


def job(name="sweep", below="", options="", **changes):
    """A command on a spec, to be run later."""
    quiet = "--no-progress" if name in ("sweep", "rate") else ""
    output = "-o out.nc --overwrite" if name == "sweep" else ""
    return lambda: command(f"{name} {spec(below, **changes)} {output} {quiet} {options}")


def line(text):
    return lambda: command(text)


def mass_flux(says, wrong, *followed):
    return Remedy(says, job(G=wrong), *(job(G=each) for each in followed))


def compare(tubes):
    text = f'data = "rows.csv"\nmethods = "{LIU}"\nfluid = "R134a"\n{tubes}'
    return lambda: command(f"compare {write('compare.toml', text)}")


def wilson(exponent):
    text = re.sub(
        r"(?m)^factor = 1.25.*", 'correlation = "power-law"', (RIGS / "evaporator.toml").read_text("utf-8")
    )
    readings = RIGS / "simulated_wilson.csv"
    return lambda: command(f"wilson {write('rig.toml', text)} '{readings}' --exponent Re={exponent}")


COMMANDS = [
    Remedy("takes a number or the word fit", wilson("free"), wilson(0.8), wilson("fit")),
    Offer("swep", lambda word: command(f"{word} --help")),
    Offer("?", lambda word: command(f"{word} --help"), "The commands are "),
    Remedy("See `fastboil sweep --help`", line("sweep"), line("sweep --help")),
    Remedy("Use `fastboil sweep`", job("evaluate", G=[200, 300]), job(G=[200, 300])),
    Remedy(
        "as in: fastboil fluids R134a --T-sat '5 degC'",
        line("fluids --T-sat 280"),
        line("fluids R134a --T-sat '5 degC'"),
    ),
    Remedy(
        "as in `-m boiling.shah_1982`",
        line(f"compare {MEASURED}"),
        line(f"compare {MEASURED} -m boiling.shah_1982"),
    ),
    Remedy(
        "Name a method with -m",
        line(f"fit {MEASURED}"),
        line(f"fit {MEASURED} -m boiling.shah_1982"),
    ),
    Remedy(
        "Fit one method at a time. `fastboil compare` ranks several",
        line(f"fit {MEASURED} -m {LIU},{KANDLIKAR}"),
        line(f"fit {MEASURED} -m {LIU}"),
        line(f"compare {MEASURED} -m {LIU},{KANDLIKAR}"),
    ),
    Remedy(
        "--set takes NAME=VALUE",
        line(f"compare {MEASURED} -m {LIU} --set R32"),
        line(f"compare {MEASURED} -m {LIU} --set fluid=R32"),
    ),
    Remedy(
        "Give [tube] for all rows or [tubes.LABEL] for each label",
        compare('[tube]\nkind = "Plain"\nD = 0.008\n[tubes.a]\nkind = "Plain"\nD = 0.008'),
        compare('[tube]\nkind = "Plain"\nD = 0.008'),
        compare('[tubes.a]\nkind = "Plain"\nD = 0.008'),
    ),
    Remedy(
        "end its name in .nc or .zarr or .csv or .xlsx",
        job(options="-o out.txt"),
        *(job(options=f"-o out.{end}") for end in ("nc", "zarr", "csv", "xlsx")),
    ),
    Remedy(
        "replace it with --overwrite",
        job("rate", options="-o data.csv", **RATING),
        job("rate", options="-o data.csv --overwrite", **RATING),
    ),
    Remedy(
        "Choose another name for the output",
        job(below=TABLE, options="-o cases.csv", G=None, fluid=None),
        job(below=TABLE, G=None, fluid=None),
    ),
    Offer(
        "Tsat",
        lambda word: command(
            f"evaluate {LIU} fluid=R32 G=300 x=0.5 q=1e4 D=8mm {word}={280 if word[0] == 'T' else 1e6}"
        ),
    ),
    Offer("knd", lambda word: command(f"evaluate {LIU} {TYPED} D=8mm {word}=Plain")),
    Offer("Plane", lambda word: command(f"evaluate {LIU} {TYPED} D=8mm tube={word}")),
    Offer(
        "n_fins",
        lambda word: command(
            f"evaluate {LIU} {TYPED} "
            + {"D": "D=8mm", "kind": "D=8mm kind=Plain", "D_outer": "D=8mm D_outer=9mm"}.get(
                word, f"D=8mm {word}=1e-4"
            )
        ),
        "The keys are ",
    ),
    Remedy(
        "Use fewer values",
        job(
            "enhancement",
            **MICROFIN,
            **{
                name: f"{{start = {value}, stop = {value * 1.1}, num = 200}}"
                for name, value in {"G": 300, "x": 0.5, "q": 1e4, "T_sat": 270}.items()
            },
        ),
        job("enhancement", **MICROFIN),
    ),
]

SPECS = [
    Offer(
        "evaporation",
        lambda word: fb.reduce(rig("evaporator", process=word), RIGS / "simulated_evaporator.csv"),
    ),
    Remedy("move it above the first heading", job(below="[plot]\nG = 300", G=None), job(below="[plot]")),
    Remedy("'n' belongs under a [sample] heading", job(n=4, G=None), job(below=SAMPLE, G=None)),
    Remedy(
        "'D' belongs under a [tube] heading",
        job(D=0.008),
        job(below='[tube]\nkind = "Plain"\nD = 0.008', tube=None),
    ),
    Offer("fluids", lambda word: job(**{"fluid": None, word: '"R32"'})()),
    Remedy("under a [best] heading", job(best=1), job(below="[best]\nk = 1")),
    Remedy("Versions start at 1", job(version=0), job(version=1)),
    Remedy('names in quotes, such as "boiling.cavallini_1999"', job(methods=1), job(**MICROFIN)),
    Remedy("a [tube] table or a tube's name in quotes", job(tube=8), job(), job(tube='"Thome-plain"')),
    Remedy(
        'kind = "Plain" under [tube]',
        job(tube='"Plain"'),
        job(below='[tube]\nkind = "Plain"\nD = 0.008', tube=None),
    ),
    Remedy(
        "Give the tube a kind",
        job(tube="{D = 0.008}"),
        job(**MICROFIN),
        job(tube='{name = "Thome-plain", D = 0.008}'),
    ),
    Offer("Plane", lambda word: job(tube=f'{{kind = "{word}", D = 0.008}}')()),
    Remedy("Remove one", job(below=SAMPLE), job(below=SAMPLE, G=None)),
    Remedy(
        "Give [sample] or [cases]",
        job(below=SAMPLE + TABLE, G=None),
        job(below=SAMPLE, G=None),
        job(below=TABLE, G=None, fluid=None),
    ),
    Remedy(
        "[cases] in a spec",
        job(fluid='["R32", "R32"]'),
        job(fluid='["R32"]'),
        job(below=TABLE, G=None, fluid=None),
    ),
    Remedy(
        "For two objectives, use `fastboil optimize`",
        job(below='[best]\nmaximize = "h"\nminimize = "dpdz"'),
        job(below='[best]\nmaximize = "h"'),
        job(
            "optimize",
            "[vary]\nG = {values = [200, 300]}",
            G=None,
            methods=[LIU, "friction.friedel_1979"],
            maximize='"h"',
            minimize='"dpdz"',
        ),
    ),
    Remedy(
        "Remove profiles = true",
        job("rate", '[best]\nmaximize = "duty"', profiles="true", **RATING),
        job("rate", '[best]\nmaximize = "duty"', **RATING),
    ),
    Remedy("{G = 10} in a spec", job(G=[200, 300], chunks='"small"'), job(G=[200, 300], chunks="{G = 10}")),
    Remedy(
        "{G = 300} in a spec",
        job(below="[plot]\nat = 300", options="--plot", G=[200, 300]),
        job(below="[plot]\nat = {G = 300}", options="--plot", G=[200, 300]),
    ),
    Remedy(
        '{fin_height = "10 %"} in a spec',
        job("sensitivity", tolerances=0.1, **MICROFIN),
        job("sensitivity", tolerances='{fin_height = "10 %"}', **MICROFIN),
    ),
    Remedy(
        "by its kind and sizes, without area_ratio",
        job(**MICROFIN | {"tube": '{name = "HX", n_fins = [40, 60]}'}),
        job(**MICROFIN | {"tube": f'{{kind = "Microfin", {FINS}, n_fins = [40, 60]}}'}),
    ),
    Remedy(
        "Choose with q_from",
        job(methods='"dryout.wojtan_2005"', q=None, dT=3),
        job(methods='"dryout.wojtan_2005"', q=None, dT=3, q_from=f'"{LIU}"'),
    ),
    mass_flux("a flat list", "[[200, 300]]", "[200, 300]"),
    mass_flux("Write {start = 1, stop = 9, step = 2} or", "{from = 1}", "{start = 1, stop = 9, step = 2}"),
    mass_flux("or {start = 1, stop = 9, num = 5}", "{start = 1}", "{start = 1, stop = 9, num = 5}"),
    Offer("nm", lambda word: job(G=f"{{start = 200, stop = 300, {word} = 3}}")()),
    Offer(
        "lin", lambda word: job(G=f'{{start = 200, stop = 300, num = 3, spacing = "{word}"}}')(), "must be "
    ),
    mass_flux(
        "takes num, not step",
        '{start = 200, stop = 300, step = 50, spacing = "log"}',
        '{start = 200, stop = 300, num = 3, spacing = "log"}',
    ),
    mass_flux(
        "Is its step in the right unit?",
        "{start = 200, stop = 300, step = 5e-5}",
        "{start = 200, stop = 300, step = 50}",
    ),
    Remedy(
        'text, such as "mm"',
        job(length="{values = [1, 2], unit = 1}"),
        job(length='{values = [1, 2], unit = "mm"}'),
    ),
    Remedy(
        'as {values = [1, 2], unit = "mm"}',
        job(length="{values = 1}"),
        job(length='{values = [1, 2], unit = "mm"}'),
    ),
    Remedy(
        'Give each part a unit, or write plain numbers and unit = "degC"',
        job(T_sat='{start = 0, stop = "10 degC", step = 5}'),
        job(T_sat='{start = "0 degC", stop = "10 degC", step = "5 degC"}'),
        job(T_sat='{start = 0, stop = 10, step = 5, unit = "degC"}'),
    ),
]


@following([*COMMANDS, *SPECS])
def test_the_remedy_works(case):
    case.check()


@pytest.mark.parametrize("kind", ["sweep", "tubes", "bundles"])
def test_the_chunks_that_dying_workers_call_for_are_smaller(kind, monkeypatch):
    import distributed

    sizes = []

    def dying(ds, *args, **kwargs):
        sizes.append(max(len(variable.data.blocks[(0,) * variable.ndim].ravel()) for variable in ds.values()))
        raise distributed.KilledWorker("chunk", None, 3)

    monkeypatch.setattr(saving, "save", dying)
    monkeypatch.setattr(distributed, "LocalCluster", lambda **settings: nullcontext())
    monkeypatch.setattr(distributed, "Client", nullcontext)
    text = Path(spec(**({} if kind == "sweep" else RATING))).read_text()
    text = (EXAMPLES / "rate_bundle.toml").read_text() if kind == "bundles" else text
    text = re.sub(r"(?m)^G = .*", "G = {start = 20, stop = 200, num = 100}", text)
    run = line(f"{'sweep' if kind == 'sweep' else 'rate'} job.toml -o out.nc --workers 1")
    write("job.toml", text)
    remedy = re.search(r"\((chunks = \d+) in the spec\)", messages_of(run))[1]
    write("job.toml", f"{remedy}\n{text}")
    messages_of(run)
    assert sizes[1] < sizes[0]


def test_a_scheduler_is_named_by_host_and_port():
    from distributed import LocalCluster

    local = {
        "host": "127.0.0.1",
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=1, processes=False, protocol="tcp://", **local) as cluster:
        Remedy(
            "needs a host and a port, as in tcp://host:8786",
            job(options="--scheduler 127.0.0.1"),
            job(options=f"--scheduler {cluster.scheduler_address}"),
        ).check()


def test_a_sweep_that_runs_out_of_memory_can_go_to_a_store(monkeypatch):
    def exhausted(*args, **kwargs):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(saving, "save", exhausted)
        assert "write a sweep to a .zarr store" in messages_of(job(options="-o out.xlsx"))
    job(options="-o out.zarr")()
    assert fb.open_result("out.zarr").h.notnull().all()
