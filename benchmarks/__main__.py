import importlib
import sys

from threadpoolctl import threadpool_limits

NAMES = (
    "algorithm_1",
    "array_factor",
    "sidepeak",
    "compare",
    "exploring",
    "region",
    "targets",
    "boards",
    "coupling",
    "band",
    "commands",
    "sweep",
    "sharing",
    "scaling",
    "line_16",  # only if it is asked for, since it takes half an hour
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown benchmark {unknown.pop()}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES[:-1]:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {module.__doc__}", flush=True)
    with threadpool_limits(1):
        module.main()
