"""`fastboil evaluate`: methods at one point, with the reasons for any flag."""

import argparse

from fastboil.cli.point import add_point_arguments, read_point, value_cell, value_heading
from fastboil.cli.printing import print_table
from fastboil.wording import flag_names


def configure(parser: argparse.ArgumentParser) -> None:
    add_point_arguments(parser, "boiling.kandlikar_1990")


def run(args: argparse.Namespace) -> None:
    from fastboil.advice.reasons import reasons_in
    from fastboil.advice.sentences import causes_in_words
    from fastboil.flags import Flag
    from fastboil.sweeps.blocks import is_flags, is_method_axis
    from fastboil.sweeps.sweep import sweep

    spec = read_point(args)
    methods, inputs = spec.methods, spec.inputs()
    with spec.located():
        ds = sweep(methods, **inputs)
    if axes := [str(dim) for dim in ds.dims if not is_method_axis(dim)]:
        raise spec.error(f"evaluate takes one point, but {axes[0]} has several values. Use `fastboil sweep`.")
    reasons, ds = reasons_in(ds), ds.compute()
    for number, variable in enumerate(str(name) for name in ds.data_vars if not is_flags(name)):
        rows = [["method", value_heading(variable, args.units), "flags"]]
        columns = (ds[name].values.tolist() for name in (f"{variable}_method", variable, f"{variable}_flags"))
        for method, value, flags in zip(*columns, strict=True):
            bits = flag_names(Flag(flags)).replace("_", " ")
            why = causes_in_words([each for each in reasons if each.limit.method == method], args.units)
            rows.append(
                [method, value_cell(variable, value, args.units), f"{bits}: {why}" if flags else "in range"]
            )
        if number > 0:
            print()
        print_table(rows, 1)
