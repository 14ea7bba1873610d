import math
import sys

from fastboil.engine.running import cost
from rating_pins.cases import CASES
from rating_pins.pins import read_pins, results_of, write_pins

cost.LEAST_SPENT = math.inf  # kernels round differently
pins = read_pins() if sys.argv[1:] else {}
for name in sys.argv[1:] or CASES:
    pins[name] = results_of(CASES[name])
write_pins({name: pins[name] for name in CASES})
