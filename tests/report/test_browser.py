"""The reports in headless Chromium, on a desk's screen, on a telephone's and on paper."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from phasebdd.formats.loading import load
from phasebdd.report.page import write_report
from tests.report.pages import marked_up_mission
from tests.support import MODELS

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

PATHS = sorted(MODELS.glob("*.yaml"))
NAMES = [*(path.stem for path in PATHS), "marked-up"]
WIDTHS = (1200, 375)
MEASURE = f'<pre id="found"></pre><script>{Path(__file__).with_name("measure.js").read_text()}</script>'


def chromium(folder, *arguments):
    quiet = "gpu quic background-networking component-update sync"
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = ["--headless", "--no-first-run", *(f"--disable-{part}" for part in quiet.split())]
    command = [
        CHROMIUM,
        *flags,
        *["--no-sandbox"] * is_root,
        f"--user-data-dir={folder / 'profile'}",
        *arguments,
    ]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name, mission in zip(NAMES, [*map(load, PATHS), marked_up_mission()], strict=True):
        figure = "end_states.core_damage.frequency" if mission.initiating_events else "unreliability"
        write_report(mission, folder / f"{name}.html", require=f"{figure} <= 1e-3")
    return folder


def test_every_bundled_model_is_legible_wide_and_narrow(folder):
    pages = {name: html.escape((folder / f"{name}.html").read_text(encoding="utf-8")) for name in NAMES}
    frames = [
        f'<iframe name="{name} at {width}" width="{width}" srcdoc="{page}"></iframe>'
        for name, page in pages.items()
        for width in WIDTHS
    ]
    harness = folder / "frames.html"
    harness.write_text('<meta charset="utf-8">' + MEASURE + "".join(frames), encoding="utf-8")
    dumped = re.search(r'<pre id="found">(.*?)</pre>', chromium(folder, "--dump-dom", harness.as_uri()))
    found = json.loads(html.unescape(dumped[1]))
    assert [measures.pop("first") for measures in found.values()] == ["Verdict"] * len(frames)
    assert [(frame, *item) for frame, measures in found.items() for item in measures.items() if item[1]] == []


def test_it_prints_on_a_few_pages(folder):
    printed = folder / "report.pdf"
    chromium(folder, f"--print-to-pdf={printed}", (folder / "twin-engine.html").as_uri())
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) <= 7
