"""What every benchmark shares. A benchmark is a module here whose run() prints Markdown tables."""

import time
import tracemalloc


def best_time(job, repeats=5):
    """The shortest of several timed calls, in seconds, after one call to warm up."""
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(header, rows):
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def best_times(*jobs, repeats=9):
    """`best_time` for each job. They take turns, so that a slow spell of the machine falls on all alike."""
    times = [[best_time(job, 2) for job in jobs] for _ in range(repeats)]
    return [min(column) for column in zip(*times, strict=True)]


def peak_bytes(job):
    """The most memory that a job holds at once, beyond what was held before it."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def ms(seconds):
    return f"{1000 * seconds:,.0f}" if seconds >= 0.1 else f"{1000 * seconds:.3g}"


def power(n):
    return "10" + str(len(str(n)) - 1).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
