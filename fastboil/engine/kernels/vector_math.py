"""Branch-free exp2, log2 and trigonometry on SIMD lanes, within about 1e-14 in float64.

The polynomials are fitted here, at Chebyshev points, so there are no tabulated coefficients to trust.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from llvmlite import ir
from numpy.polynomial import Chebyshev, Polynomial

from fastboil.engine.kernels.lanes import I32, Lanes, absolute, floor, multiply_add, where

_LARGEST_ANGLE = {64: 1e6, 32: 1e3}  # radians; beyond it the reduction loses digits, so the result is NaN
_ROUND_AS_USUAL = I32(4)


def _exp2_slope(f: np.ndarray) -> np.ndarray:
    """(2**f - 1) / f, by its series, which holds at f = 0 too."""
    return np.polyval([math.log(2) ** n / math.factorial(n) for n in range(20, 0, -1)], f)


class _Series(NamedTuple):
    """A function, the interval on which a polynomial stands for it, and that polynomial's degree."""

    function: Callable[[np.ndarray], np.ndarray]
    low: float
    high: float
    degree_in_float64: int
    degree_in_float32: int


_SERIES = {
    "exp2": _Series(_exp2_slope, -0.5, 0.5, 9, 5),
    "exp2, tabulated": _Series(_exp2_slope, -1 / 32, 1 / 32, 4, 1),
    "log2": _Series(lambda z: 2 * np.arctanh(z**0.5) / z**0.5 / math.log(2), 0, 0.0295, 6, 3),
    "log2, tabulated": _Series(lambda r: np.log1p(r) / r / math.log(2), -1 / 32, 1 / 16, 7, 3),
    "sin": _Series(lambda z: np.sin(z**0.5) / z**0.5, 0, 0.62, 6, 3),
    "cos": _Series(lambda z: (np.cos(z**0.5) - 1) / z, 0, 0.62, 5, 3),
    "arctan": _Series(lambda z: np.arctan(z**0.5) / z**0.5, 0, 0.172, 10, 4),
}


@cache
def _coefficients(name: str, bits: int) -> list[float]:
    series = _SERIES[name]
    degree = series.degree_in_float64 if bits == 64 else series.degree_in_float32
    fitted = Chebyshev.interpolate(series.function, degree, [series.low, series.high])
    return [float(coefficient) for coefficient in fitted.convert(kind=Polynomial).coef]


def _polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    total = x.machine.lanes(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = multiply_add(total, x, coefficient)
    return total


def _series(name: str, x: Lanes) -> Lanes:
    return _polynomial(x, _coefficients(name, x.machine.bits))


class _FloatFormat(NamedTuple):
    mantissa: int  # bits
    bias: int  # of the exponent
    rounder: float  # adding this rounds a float to a whole number


_FORMATS = {64: _FloatFormat(52, 1023, 1.5 * 2.0**52), 32: _FloatFormat(23, 127, 1.5 * 2.0**23)}


def _avx512(name: str, *operands: Lanes, immediate: int | None = None) -> Lanes:
    machine = operands[0].machine
    full_name = f"llvm.x86.avx512.mask.{name}.{'pd' if machine.bits == 64 else 'ps'}.512"
    options = [] if immediate is None else [I32(immediate)]
    options += [machine.floats(ir.Undefined), ir.IntType(machine.width)(-1), _ROUND_AS_USUAL]
    return machine.each(lambda *args: machine.call(full_name, machine.floats, *args, *options), *operands)


def _look_up(sixteen: Iterable[float], index: Lanes) -> Lanes:
    """The entry that the lowest four bits of `index` pick, from a table held in registers."""
    machine, entries = index.machine, [float(entry) for entry in sixteen]

    def emit(bits: ir.Value) -> ir.Value:
        picks, floats = machine.builder.bitcast(bits, machine.integers), machine.floats
        if machine.bits == 32:
            return machine.call("llvm.x86.avx512.permvar.sf.512", floats, floats(entries), picks)
        return machine.call(
            "llvm.x86.avx512.vpermi2var.pd.512", floats, floats(entries[:8]), picks, floats(entries[8:])
        )

    return machine.each(emit, index)


def exp2(y: Lanes) -> Lanes:
    if y.machine.width == 1:  # for one number, the C library's tables are faster
        return y.machine.intrinsic("exp2", y)
    mantissa, bias, rounder = _FORMATS[y.machine.bits]
    if y.machine.has_avx512:
        fraction = _avx512("reduce", y, immediate=4 << 4)  # y less its nearest sixteenth
        coarse = _look_up(2 ** (np.arange(16) / 16), y + rounder / 16)
        return _avx512(
            "scalef",
            multiply_add(coarse * fraction, _series("exp2, tabulated", fraction), coarse),
            y - fraction,
        )
    limit = bias + mantissa + 8
    y = where(y > limit, limit, y)
    y = where(y < -limit, -limit, y)
    whole = (y + rounder) - rounder
    fraction = y - whole
    # Scaling in two halves reaches both the subnormal numbers and infinity.
    first = multiply_add(whole, 0.5, rounder + bias)
    second = (whole - (first - (rounder + bias))) + (rounder + bias)
    near_one = multiply_add(fraction, _series("exp2", fraction), 1)
    return near_one * first.on_bits("shl", mantissa) * second.on_bits("shl", mantissa)


def log2(a: Lanes) -> Lanes:
    machine = a.machine
    if machine.width == 1:
        return machine.intrinsic("log2", a)
    mantissa, bias, _ = _FORMATS[machine.bits]
    if machine.has_avx512:
        significand = _avx512("getmant", a, immediate=0b1100)  # from 1 to 2, and NaN if a is negative
        sixteenth = significand.on_bits("lshr", mantissa - 4)
        # The end intervals are taken from 1 and 2 exactly, which keeps the digits of log2 near a = 1.
        inverses = np.float32(1 / np.array([1, *(1 + (np.arange(1, 15) + 0.5) / 16), 2])).astype(float)
        rest = multiply_add(significand, _look_up(inverses, sixteenth), -1)
        coarse = _avx512("getexp", a) + _look_up(-np.log2(inverses), sixteenth)
        return multiply_add(rest, _series("log2, tabulated", rest), coarse)
    root_half = int(np.array(math.sqrt(0.5), f"f{machine.bits // 8}").view(f"i{machine.bits // 8}"))
    subnormal = a < 2.0 ** (1 - bias)
    shifted = where(subnormal, a * 2.0**mantissa, a).on_bits("add", (bias << mantissa) - root_half)
    significand = shifted.on_bits("and_", (1 << mantissa) - 1).on_bits("add", root_half)  # √½ to √2
    exponent = shifted.on_bits("lshr", mantissa).on_bits("or_", (bias + mantissa) << mantissa)
    exponent = exponent - where(subnormal, 2.0**mantissa + bias + mantissa, 2.0**mantissa + bias)
    s = (significand - 1) / (significand + 1)
    ordinary = where(a < math.inf, multiply_add(s, _series("log2", s * s), exponent), a)
    return where(a > 0, ordinary, where(a == 0, -math.inf, math.nan))


def _quarter_turns(angle: Lanes) -> tuple[Lanes, Lanes]:
    """The nearest number of quarter turns, and what is left over."""
    bits, rounder = angle.machine.bits, _FORMATS[angle.machine.bits].rounder
    turns = multiply_add(angle, 2 / math.pi, rounder) - rounder
    scale = 2 ** (bits // 2 - 4)
    head = math.floor(math.pi / 2 * scale) / scale  # it has few digits, so that its product is exact
    for piece in (head, math.pi / 2 - head, math.cos(math.pi / 2)):  # the last is the error of math.pi / 2
        angle = multiply_add(turns, -piece, angle)
    return turns, where(absolute(turns) < _LARGEST_ANGLE[bits], angle, math.nan)


def _is_odd(whole: Lanes) -> Lanes:
    half = 0.5 * whole
    return floor(half) != half


def _sine(turns: Lanes, rest: Lanes) -> Lanes:
    z = rest * rest
    wave = where(_is_odd(turns), multiply_add(z, _series("cos", z), 1), rest * _series("sin", z))
    return where(_is_odd(floor(0.5 * turns)), -wave, wave)


def sin(angle: Lanes) -> Lanes:
    return _sine(*_quarter_turns(angle))


def cos(angle: Lanes) -> Lanes:
    turns, rest = _quarter_turns(angle)
    return _sine(turns + 1, rest)


def tan(angle: Lanes) -> Lanes:
    turns, rest = _quarter_turns(angle)
    z, odd = rest * rest, _is_odd(turns)
    # Lambert's continued fraction, to eight terms.
    above = rest * _polynomial(z, (2027025, -270270, 6930, -36))
    below = _polynomial(z, (2027025, -945945, 51975, -630, 1))
    return where(odd, -below, above) / where(odd, above, below)


def arctan(slope: Lanes) -> Lanes:
    t = absolute(slope)
    steep, middling = t > math.tan(3 * math.pi / 8), t > math.tan(math.pi / 8)
    small = where(steep, -1, where(middling, t - 1, t)) / where(steep, t, where(middling, t + 1, 1))
    start = where(steep, math.pi / 2, where(middling, math.pi / 4, 0))
    angle = multiply_add(small, _series("arctan", small * small), start)
    return where(slope < 0, -angle, angle)
