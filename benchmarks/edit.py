"""The editor in Chromium: how soon a dab's fill is on the screen, and how smoothly a large photo pans.

    python -m benchmarks.edit PHOTO

PHOTO is enlarged, and given a camera's grain. Needs the test extra, and `chromium` on the PATH. With
the objects extra, it also times a click on an object.
"""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import cv2
import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.batch import COMMAND, timed
from benchmarks.tables import print_table
from inpaint.finders.select.loading import is_installed
from tests.support.editor import QUIET_BROWSER, Editor, Tab
from tests.support.pictures import start

DABS = 10
# From the end of a stroke to the first frame that has no work under way and no tile out of date.
DAB = """() => {
    const canvas = document.querySelector("canvas");
    canvas.addEventListener("pointerup", (event) => {
        const watch = new MutationObserver(() => {
            if (document.body.ariaBusy === "true") return;
            watch.disconnect();
            const end = () => window.dab(performance.now() - event.timeStamp);
            const look = () => (canvas.ariaBusy === "true" ? requestAnimationFrame(look) : end());
            requestAnimationFrame(() => requestAnimationFrame(look));
        });
        watch.observe(document.body, { attributeFilter: ["aria-busy"] });
    }, { once: true });
    window.dabbed = new Promise((resolve) => { window.dab = resolve; });
}"""
# The milliseconds between frames, while each frame turns the wheel a little.
ZOOM = """async () => {
    const canvas = document.querySelector("canvas"), gaps = [];
    let last = await new Promise(requestAnimationFrame);
    for (let step = 0; step < 240; step += 1) {
        const deltaY = step % 120 < 60 ? -15 : 15;
        canvas.dispatchEvent(new WheelEvent("wheel", { deltaY, clientX: 400 + 2 * step, clientY: 300 }));
        const now = await new Promise(requestAnimationFrame);
        gaps.push(now - last);
        last = now;
    }
    return gaps;
}"""


@contextmanager
def opened(browser: Browser, photo: np.ndarray, size: tuple[int, int]) -> Iterator[Tab]:
    grain = np.random.default_rng(0).integers(0, 7, (*size[::-1], 3), np.uint8)
    cv2.imwrite("photo.jpg", cv2.add(cv2.resize(photo, size, interpolation=cv2.INTER_CUBIC), grain))
    process = start("edit", "photo.jpg", "--no-browser")
    try:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        yield Tab(page, Editor(process, process.stdout.readline().strip()))
        page.close()
    finally:
        process.kill()


def dabs(tab: Tab, doublings: int, rng: np.random.Generator) -> list[float]:
    tab.page.locator("#size").fill(str(doublings))
    seconds = []
    for x, y in rng.uniform(200, (3800, 2800), (DABS, 2)):
        place = tab.point(x, y)
        tab.page.evaluate(DAB)
        tab.page.mouse.click(*place)
        seconds.append(tab.page.evaluate("window.dabbed") / 1000)
        tab.settle()
    return seconds


def clicks(tab: Tab, rng: np.random.Generator) -> list[float]:
    """All but the first, which prepares the picture."""
    tab.page.locator("#object").click()
    return dabs(tab, 4, rng)[1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("photo", type=Path)
    photo, rng, rows = cv2.imread(str(parser.parse_args().photo)), np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER)
        with opened(browser, photo, (4000, 3000)) as tab:
            for doublings in (4, 5, 6):
                seconds = dabs(tab, doublings, rng)
                rows.append(
                    (f"A dab of {2**doublings} pixels", f"{np.median(seconds):.2f}", f"{max(seconds):.2f}")
                )
            if is_installed():
                seconds = clicks(tab, rng)
                rows.append(("A click on an object", f"{np.median(seconds):.2f}", f"{max(seconds):.2f}"))
        whole = [
            timed([*COMMAND, "run", "photo.jpg", "--box", "900,900,32,32", "--overwrite", "-q"])
            for _ in range(3)
        ]
        rows.append(("`inpaint run` with a box of 32 pixels", f"{np.median(whole):.2f}", f"{max(whole):.2f}"))
        with opened(browser, photo, (6000, 4000)) as tab:
            gaps = np.array(tab.page.evaluate(ZOOM)) / 1000
        rows.append(
            ("One frame while zooming, on 24 megapixels", f"{np.median(gaps):.3f}", f"{gaps.max():.3f}")
        )
    print_table(["On 12 megapixels", "Median, seconds", "Longest"], rows)


if __name__ == "__main__":
    main()
