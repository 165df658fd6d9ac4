"""The speed goals, measured: ``python -m benchmarks``. See docs/performance.md."""
