import base64
import os
import re
import shutil
import subprocess
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import ghp
from ghp.cli import main
from ghp.cli.commands import sweep as command
from ghp.models.solving import evaluate
from ghp.report import plot_results, write_report
from ghp.report.axes import tidy
from ghp.report.page.tables import results_table
from tests.report.looking import drawn_texts, faults, small, with_status

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

HOSTILE = ["<script>document.title='run'</script>", r"$\frac{1$ & _x", "_hidden"]


def rows(html):
    found = re.findall(r"<tr>(.*?)</tr>", html, re.DOTALL)
    return [
        [unescape(cell) for cell in re.findall(r"<t[dh].*?>(.*?)</t[dh]>", row, re.DOTALL)] for row in found
    ]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The report of three cases with hostile names, of which the second fails."""
    folder = tmp_path_factory.mktemp("report")
    table = folder / "cases.csv"
    cases = zip(HOSTILE, ["B7", "B7", "E"], [30, 40, 50], strict=True)
    table.write_text("name,setting,ppa.price\n" + "".join(f"{a},{b},{c}\n" for a, b, c in cases))

    def task(scenario, threads):
        if scenario.ppa.price == 40:
            raise RuntimeError("<b>no luck</b>")
        return evaluate(scenario, threads)

    assert command.main(["-m", *small(f"cases={table}"), f"store={folder / 'my.study.zarr'}"], task) == 1
    assert main(["report", str(folder / "my.study.zarr")]) == 0
    return folder / "my.study.html"


def test_the_page_has_results_failures_assumptions_and_the_command(page):
    html = page.read_text("utf-8")
    table = rows(html)
    scenario = ghp.load_scenario("setting=E", "ppa.price=50", *small()[:-1])
    starts = [row[:5] for row in table]
    assert ["_hidden", "E", "50", "done", f"{ghp.solve(scenario).expected_profit:,.0f}"] in starts
    assert [HOSTILE[1], "B(7)", "40", "failed", "–"] in starts
    assert any("<b>no luck</b>" in cell for row in table for cell in row)
    assert ["Horizon", "horizon.days", "14", "days"] in table
    assert not any(row[1] == "offtake.price" for row in table)
    assert "3 cases: 2 done, 1 failed." in html
    assert re.search(r"<pre>python -m ghp.sweep -m cases=\S+ horizon.days=14", html)


def test_the_page_needs_no_other_file_and_its_figures_are_saved_twice(page):
    html = page.read_text("utf-8")
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.*?)"', html))
    embedded = re.findall(r'id="figure-(\w+)">\s*<img [^>]*base64,(.*?)"', html)
    assert {"expected_profit", "profit_spread"} <= {name for name, _ in embedded}
    folder = page.with_name("my.study_figures")
    for name, content in embedded:
        assert base64.b64decode(content) == (folder / f"{name}.svg").read_bytes()
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")
        with Image.open(folder / f"{name}.png") as image:
            assert image.format == "PNG"


def test_labels_stay_text_in_the_page_and_in_its_figures(page):
    html = page.read_text("utf-8")
    assert "<script" not in html and "<b>" not in html
    figure = plot_results(ghp.open_results(page.with_suffix(".zarr")))
    assert {r"\$\frac{1\$ & _x", "_hidden"} <= {text.get_text() for text, _ in drawn_texts(figure)}


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_shows_every_figure_and_fits_the_page_in_its_window(page, tmp_path):
    # The page forbids scripts, so one in a frame around it does the measuring.
    shutil.copy(page, tmp_path / "report.html")
    (tmp_path / "frame.html").write_text(
        """<iframe src="report.html" width="900" onload="
        const page = this.contentDocument, root = page.documentElement;
        const shown = [...page.images].filter(image => image.naturalWidth > 500).length;
        const over = root.scrollWidth - root.clientWidth;
        document.title = `${shown} shown, ${over} over, ${page.title}`"></iframe>"""
    )
    quiet = "gpu quic background-networking component-update sync"
    flags = ["--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet.split())]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    browser = subprocess.run(
        [
            "chromium",
            *flags,
            "--allow-file-access-from-files",
            "--dump-dom",
            (tmp_path / "frame.html").as_uri(),
        ],
        capture_output=True,
        text=True,
        timeout=300,
        check=True,
    )
    figures = page.read_text("utf-8").count("<figure")
    assert f"<title>{figures} shown, 0 over, Wind farm with hydrogen storage</title>" in browser.stdout


def test_a_new_report_takes_away_the_figures_of_the_last_but_no_other_file(sweep, tmp_path):
    results = sweep("setting=E", "simulation.replications=0")
    page = write_report(results, tmp_path / "report.html")
    folder = tmp_path / "report_figures"
    assert (folder / "expected_profit.png").is_file()
    assert "Spread of profit" not in page.read_text("utf-8")
    (folder / "mine.png").touch()

    write_report(results.assign(status=results.status.copy(data="pending")), page)
    assert "1 case: 1 pending." in page.read_text("utf-8")
    assert [file.name for file in folder.iterdir()] == ["mine.png"]


def test_ten_thousand_cases_get_one_heatmap_and_a_table_of_the_best(sweep):
    few = sweep("setting=E", "ppa.price=30,40", "electricity.mean=20,60").drop_dims("day")
    hundred = np.arange(100)
    results = few.isel(ppa_price=hundred % 2, electricity_mean=hundred % 2)
    results = results.assign_coords({dim: results[dim].copy(data=hundred).variable for dim in results.dims})
    results["expected_profit"].values = np.arange(10_000.0).reshape(100, 100)
    results = with_status(results, "failed", ppa_price=99, electricity_mean=99)

    table = results_table(tidy(results))
    assert len(table.rows) == 100
    assert table.rows[0][:3] == ("99", "98", "9,998")
    assert "of 10,000" in table.caption
    assert faults(plot_results(results)) == []


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.zarr"], "does not exist"),
        (["my.study.zarr", "--output", "cases.csv"], "ends in .html"),
        (["my.study.zarr", "--output", "cases.csv/report.html"], "cannot write"),
    ],
)
def test_a_bad_store_or_output_is_refused(page, monkeypatch, capsys, words, message):
    monkeypatch.chdir(page.parent)
    assert main(["report", *words]) == 2
    assert message in capsys.readouterr().err
    assert (page.parent / "cases.csv").read_text().startswith("name,")


def test_a_zipped_store_gets_its_page_beside_it(sweep, tmp_path):
    store = sweep("setting=E", "simulation.replications=0").encoding["source"]
    archive = shutil.make_archive(tmp_path / "farm.zarr", "zip", store)
    assert main(["report", archive]) == 0
    assert "1 case: 1 done." in (tmp_path / "farm.html").read_text("utf-8")
