"""How soon a sequence's page is interactive, and how evenly it plays.

    python bench/sequence_page.py MOT17/MOT17-04-FRCNN results/MOT17-04-FRCNN.txt

The sequence is measured as it is, and repeated to ten times its length with new ids each time.
It runs a site of its own on loopback, and needs Chromium on the PATH.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
import requests
from playwright.sync_api import Browser, Page, sync_playwright

from metrics.formats import read_recording

EVALSERVER = [sys.executable, "-m", "evalserver"]
IDS_A_REPEAT = 100_000
PLAY_SECONDS = 10
# The page sets this mark once the frame, the worst moments and the timelines are drawn and linked.
READY = "() => performance.getEntriesByName('replay-ready')[0]?.startTime"
# When each new frame was drawn, and its number.
WATCH = """async (seconds) => {
  const canvas = document.querySelector("canvas"), seen = [];
  const note = () => seen.push([performance.now(), Number(canvas.dataset.frame)]);
  new MutationObserver(note).observe(canvas, { attributeFilter: ["data-frame"] });
  document.getElementById("play").click();
  await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  return seen.filter(([, frame], index) => index && frame !== seen[index - 1][1]);
}"""


def repeated(path: Path, length: int, times: int) -> str:
    rows = [line.split(",", 2) for line in path.read_text().split()]
    return "".join(
        f"{int(frame) + turn * length},{int(float(track)) + turn * IDS_A_REPEAT},{rest}\n"
        for turn in range(times)
        for frame, track, rest in rows
    )


def run(*arguments: object) -> str:
    words = [*EVALSERVER, *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


@contextmanager
def site() -> Iterator[str]:
    command = [*EVALSERVER, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"running at (\S+)/", line) for line in server.stdout or ())
            yield next(filter(None, found))[1]
        finally:
            server.terminate()


def enter(url: str, scratch: Path, sequence: Path, result: Path, times: int) -> str:
    """Imports and scores the sequence, repeated so many times. Returns the address of its page."""
    recording, folder = read_recording(sequence), scratch / f"times-{times}" / "S"
    length, (width, height) = recording.length or 0, recording.size or (1920, 1080)
    (folder / "gt").mkdir(parents=True)
    (folder / "gt/gt.txt").write_text(repeated(sequence / "gt/gt.txt", length, times))
    (folder / "seqinfo.ini").write_text(
        f"[Sequence]\nframeRate={recording.frame_rate or 25}\nseqLength={length * times}\n"
        f"imWidth={width}\nimHeight={height}\n"
    )
    run("import", folder.parent, "--protocol", "mot17")
    api = requests.Session()
    api.headers["Authorization"] = f"Token {run('adduser', 'bench').split()[-1]}"
    entry = api.post(
        f"{url}/api/v1/benchmarks/times-{times}/submissions/",
        {"method": "Bench", "visibility": "public"},
        files={"file": ("S.txt", repeated(result, length, times))},
    ).json()
    while entry.get("status") in ("queued", "running"):
        time.sleep(0.3)
        entry = api.get(f"{url}/api/v1/submissions/{entry['id']}/").json()
    if entry.get("status") != "done":
        sys.exit(f"The result was not scored: {entry}")
    scores = entry["scores"]["S"]
    print(f"\n{times}×: {scores['GT_Dets']:,} true boxes and {scores['Dets']:,} estimates")
    return f"{url}/submissions/{entry['id']}/sequences/S/"


def seconds_to_open(page: Page, address: str) -> float:
    page.goto(address, wait_until="commit")
    return float(page.wait_for_function(READY, polling=100).json_value()) / 1000


def processor_clock(page: Page) -> Callable[[], float]:
    """Seconds that the page's main thread has worked, which other load hardly inflates."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read() -> float:
        found = session.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in found if each["name"] == "TaskDuration"))

    return read


def measure(browser: Browser, address: str, visits: int) -> None:
    fresh, work = [], []
    for _ in range(visits):
        with browser.new_context() as context:
            clock = processor_clock(page := context.new_page())
            fresh.append(seconds_to_open(page, address))
            work.append(clock())
    with browser.new_context() as context:
        page = context.new_page()
        cached = [seconds_to_open(page, address) for _ in range(visits + 1)][1:]
        player = page.evaluate("() => performance.getEntriesByName('player-ready')[0].startTime")
        sent = page.evaluate(
            "() => performance.getEntriesByType('resource').filter((each) =>"
            " each.name.includes('/api/')).reduce((sum, each) => sum + each.encodedBodySize, 0)"
        )
        clock = processor_clock(page)
        before = clock()
        times, frames = np.array(page.evaluate(WATCH, PLAY_SECONDS)).T
        playing = clock() - before
    gaps = np.diff(times)
    print(f"  interactive on the very first visit     {fresh[0]:.2f} s")
    print(f"  with an empty browser cache, median     {median(fresh):.2f} s")
    print(f"    of which the main thread worked       {median(work):.2f} s")
    print(f"  with the scripts cached, median         {median(cached):.2f} s")
    print(f"  the player alone, on the last visit     {player / 1000:.2f} s")
    print(f"  data needed to open                     {sent / 1000:,.0f} kB")
    print(f"  frames drawn, of those played           {len(frames)} of {np.ptp(frames) + 1:.0f}")
    print(f"  frames played a second                  {1000 * np.ptp(frames) / np.ptp(times):.1f}")
    print(f"  main thread's work for each one drawn   {1000 * playing / len(frames):.1f} ms")
    spread = " / ".join(f"{gap:.0f}" for gap in np.percentile(gaps, [50, 99, 100]))
    print(f"  between frames: median / p99 / longest  {spread} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sequence", type=Path, help="a MOT17 sequence's folder")
    parser.add_argument("result", type=Path, help="a tracker's output for it")
    parser.add_argument("--visits", type=int, default=5)
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EVALSERVER_DATA"] = f"{scratch}/data"
        for shared in "DATABASE_URL", "REDIS_URL", "EVALSERVER_S3_BUCKET", "EVALSERVER_URL":
            os.environ.pop(shared, None)
        with site() as url, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            for times in 1, 10:
                address = enter(url, Path(scratch), options.sequence, options.result, times)
                measure(browser, address, options.visits)


if __name__ == "__main__":
    main()
