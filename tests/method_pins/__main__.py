import sys

from fastboil.declarations.registry import built_in_methods, find_method
from method_pins.pins import declaration_digest, default_constants, one_sided, read_pins, rerun, write_pins
from method_pins.search import cases_of

names = sys.argv[1:]
methods = read_pins()["methods"] if names else {}
met = set()
for method in map(find_method, names) if names else built_in_methods():
    cases = cases_of(method, met)
    methods[method.name] = {
        "declaration": declaration_digest(method),
        "constants": default_constants(method),
        "cases": cases,
    }
    print(f"{method.name}: {sum(len(case['points']) for case in cases)} points", flush=True)
reruns = [rerun(find_method(name), case) for name, pinned in methods.items() for case in pinned["cases"]]
write_pins({"kind": "regression pins", "unreached": one_sided(reruns), "methods": methods})
