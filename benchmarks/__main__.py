import sys
from importlib import import_module

for name in sys.argv[1:] or ("solve", "repaint", "simulate", "frontier", "ladder", "methods"):
    print(f"\n{name}")
    import_module(f"benchmarks.{name}").main()
