"""One server process on loopback: a crowd at the slider, one visitor beside heavy work, and the reading of files."""

import asyncio
import gc
import time
from contextlib import suppress

import numpy as np
import psutil

import kdeviz
from kdeviz.reading.isolated import read_isolated
from tests import browser
from tests.benchmarks.browser import million_rows
from tests.benchmarks.timing import best_time, ms, print_table
from tests.benchmarks.visitors import Visitor
from tests.reading import oversized

QUERY = "?data=file:million.parquet"
ARRIVALS = 2  # seconds between newcomers
CROWDS = {  # their size, whether they all have one view, and whether newcomers join them
    "30 visitors with a view each": (30, False, False),
    "30 with a view each, and newcomers": (30, False, True),
    "30 with one view, and newcomers": (30, True, True),
}
RNG = np.random.default_rng(0)
NUMBERS = "".join(f"{value!r}\n" for value in RNG.standard_normal(100_000).tolist()).encode()  # 1.9 MB


def resident_mb(process):
    return psutil.Process(process.pid).memory_info().rss / 2**20


def busy_seconds(process):
    return sum(psutil.Process(process.pid).cpu_times()[:2])


async def delays_of(visitors, seconds, *meanwhile):
    """Also gives the errors, of the visitors and of what happens meanwhile."""
    for visitor in visitors:
        visitor.delays = []
    ends = await asyncio.gather(*(one.drag(seconds, RNG) for one in visitors), *meanwhile, return_exceptions=True)
    return [delay for one in visitors for delay in one.delays], [end for end in ends if isinstance(end, BaseException)]


async def newcomer(url, after, first_charts):
    """Comes with an empty cache, and leaves once the slider is ready, so that the crowd keeps its size."""
    await asyncio.sleep(after)
    visitor = await Visitor().arrive(url, QUERY, with_scripts=True)
    first_charts.append(visitor.first_chart)
    visitor.leave()


async def crowd(process, size, seconds, alike, with_newcomers):
    """One visitor, and then a crowd. Unless they are `alike`, each has their own title, so no drawing is shared."""
    queries = (QUERY if alike else f"{QUERY}&title={number}" for number in range(size))
    visitors = [await Visitor().arrive(process.url, next(queries))]
    await delays_of(visitors, 2)
    busy = busy_seconds(process)
    alone = await delays_of(visitors, seconds)
    print(f"A move takes {ms((busy_seconds(process) - busy) / seconds)} ms of the server's processor time.")
    before, busy = resident_mb(process), busy_seconds(process)
    visitors += [await Visitor().arrive(process.url, query) for query in queries]
    held, work = (resident_mb(process) - before) / (size - 1), (busy_seconds(process) - busy) / (size - 1)
    gc.freeze()  # a collection in this process would pass for the server's delay
    first_charts, start, busy = [], time.perf_counter(), busy_seconds(process)
    newcomers = [newcomer(process.url, after, first_charts) for after in range(0, seconds, ARRIVALS) if with_newcomers]
    together = await delays_of(visitors, seconds, *newcomers)
    print(
        f"An arrival takes {ms(work)} ms and holds {held:.1f} MB. {size} visitors keep "
        f"{(busy_seconds(process) - busy) / (time.perf_counter() - start):.0%} of a core busy. "
        f"Their 95th percentile is {np.quantile(together[0], 0.95) / np.median(alone[0]):.1f} times the median of one."
    )
    if first_charts:
        print(f"A newcomer's chart is sent after {np.median(first_charts):.2f} s (median).")
    for visitor in visitors:
        visitor.leave()
    return alone, together


def upload(visitor):
    visitor.upload("large.csv", NUMBERS * 24)
    visitor.sees("2,400,000 rows")


def simulation(visitor):
    visitor.click("Run")
    visitor.page.wait_for_timeout(8000)


async def beside(url, query, work, seconds):
    """One visitor's delays while another, in Chromium, does this work."""
    ready, loop = asyncio.Event(), asyncio.get_running_loop()

    def other():
        with browser.chromium() as chromium:
            visitor = browser.Visitor(chromium).go(url + query, chart=False).wait_until_ready()
            visitor.page.set_default_timeout(120_000)
            loop.call_soon_threadsafe(ready.set)
            work(visitor)

    visitor, working = await Visitor().arrive(url, QUERY), asyncio.create_task(asyncio.to_thread(other))
    working.add_done_callback(lambda _: ready.set())
    await ready.wait()
    result = await delays_of([visitor], seconds, working)
    visitor.leave()
    return result


def reading():
    """What the child process costs an honest file, and how soon an oversized one is refused."""

    def refused(content):
        with suppress(kdeviz.KdevizError):
            read_isolated(content)
            raise AssertionError("it was read")

    def timed(job, content):
        read_isolated(b"1\n2\n")  # until the next child is ready
        start = time.perf_counter()
        job(content)
        return time.perf_counter() - start

    rows = []
    for name, content in {"20 KB of CSV": NUMBERS[:20_000], "45 MB of CSV": NUMBERS * 24}.items():
        here = best_time(lambda content=content: kdeviz.read(content), 3)
        rows.append([name, ms(min(timed(read_isolated, content) for _ in range(3))), ms(here)])
    for name, make in {
        "xlsx with a stray cell": oversized.stray_xlsx,
        "Parquet with one long text in every row": oversized.long_string_parquet,
        "JSON with 25,000 keys": oversized.keys_json,
        "xlsx that only the limit on memory stops": oversized.unmarked_xlsx,
    }.items():
        rows.append([f"Refused: {name}", ms(timed(refused, make())), ""])
    print_table(["File", "In the child, ms", "kdeviz.read"], rows)


def run(seconds=15):
    with million_rows() as process:
        results = {
            "One, beside a 45 MB upload": asyncio.run(beside(process.url, "", upload, 8)),
            "One, beside a simulation": asyncio.run(
                beside(process.url, "?tab=simulation&sim_runs=1000", simulation, 8)
            ),
        }
    for name, (size, alike, with_newcomers) in CROWDS.items():
        with million_rows() as process:
            alone, results[name] = asyncio.run(crowd(process, size, seconds, alike, with_newcomers))
        results.setdefault("One visitor", alone)
    rows = [
        [name, len(delays), len(errors), *map(ms, np.quantile(delays or [np.nan], [0.5, 0.95, 1]))]
        for name, (delays, errors) in results.items()
    ]
    print_table(
        ["From letting go to the exact curve", "Count", "Errors", "Median ms", "95th percentile", "Slowest"], rows
    )
    for error in {repr(error) for _, errors in results.values() for error in errors}:
        print(error)
    reading()


def memory(rounds=4, visits=50):
    """Whether visits leave anything behind. It takes minutes, so `run` leaves it out."""

    async def levels(process):
        for _ in range(rounds):
            for _ in range(visits):
                (await Visitor().arrive(process.url, QUERY)).leave()
            await asyncio.sleep(25)  # until they have been cleared away
            print(f"After {visits} more visits: {resident_mb(process):.0f} MB", flush=True)

    with million_rows() as process:
        asyncio.run(levels(process))
