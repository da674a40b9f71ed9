"""What every benchmark shares. A benchmark is a module here whose run() prints Markdown tables."""

import time


def best_time(job, repeats=5):
    """The shortest of several timed calls, in seconds, after one call to warm up."""
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def verdict(met):
    return "met" if met else "**missed**"


def print_table(header, rows):
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
