"""The manual's citations, links, paths and limits are true."""

import re
from importlib import import_module
from inspect import signature
from urllib.parse import unquote

import pytest
from package import shipped_files

from mscale import core
from testkit.data import ROOT

DOCS = ROOT / "docs"
BIBLIOGRAPHY = DOCS / "bibliography.md"
TEXTS = [ROOT / name for name in shipped_files() if name.suffix in (".md", ".py", ".html")]
TEXTS += [ROOT / "tests" / "data" / "README.md", *sorted(ROOT.glob("benchmarks/**/*.py"))]
PAGES = [path for path in TEXTS if path.suffix == ".md"]


def read(path):
    return path.read_text(encoding="utf-8")


def named(path):
    return path.relative_to(ROOT).as_posix()


# Citations.

NAME = r"(?:Van |De |Ter )?[A-Z][a-zà-ÿ]+"
CITATION = re.compile(
    rf"\b(?P<authors>{NAME}(?:(?:, {NAME})*,? (?:and|&) {NAME}| et al\.)?)(?:'s?)?"
    # A comma goes before the year only within brackets.
    r"(?: \(?|, (?=\d{4}[),;]))(?P<year>(?:19|20)\d\d)[a-z]?\b"
)


def citations(text):
    """Authors and year, also across the lines of a comment or a string."""
    flowing = " ".join(re.sub(r"""["']?\n\s*(?:#:?|f?["'])?""", " ", text).split())
    return {
        (re.sub(r",? (and|&) ", " and ", each["authors"]), each["year"])
        for each in CITATION.finditer(flowing)
    }


def unlisted(text):
    listed = set(re.findall(r"^\| ([^|]+) \((\d{4})\) \|", read(BIBLIOGRAPHY), re.MULTILINE))
    short = {(f"{names.split(',')[0]} et al.", year) for names, year in listed if "," in names}
    return citations(text) - listed - short


def test_every_cited_source_is_in_the_bibliography():
    texts = {named(path): read(path) for path in TEXTS if path != BIBLIOGRAPHY}
    assert len(citations("\n".join(texts.values()))) >= 10
    assert {name: unlisted(text) for name, text in texts.items() if unlisted(text)} == {}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Li's (2008) table, (Abt et al. 1998), Abt, Welch and\n  # Sacks (1998, eq. 2)", []),
        ("as in Li (2009)", [("Li", "2009")]),
        ("(Vecchia 1988; Matheron, 1963)", [("Matheron", "1963")]),
        ('"Brown and "\n    "Li (2008)"', [("Brown and Li", "2008")]),
        ("#: Chilès & Delfiner\n#: (1999)", [("Chilès and Delfiner", "1999")]),
    ],
)
def test_an_unlisted_source_is_noticed(text, expected):
    assert unlisted(text) == set(expected)


# Links and paths.


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", read(page))


def anchors(page):
    """As GitHub makes them from the headings."""
    titles = re.findall(r"(?m)^#+ (.+)", prose(page))
    slugs = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    return {
        f"{slug}-{repeat}" if repeat else slug
        for slug in slugs
        for repeat in range(slugs.count(slug))
    }


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", link):
            name, _, anchor = unquote(link).partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# What `auto` does\n```sh\n# a comment\n```\n"
        "[a](#what-auto-does) [`b`](page.md#a-comment) ![c](gone.png) [d](https://example.org)"
    )
    assert broken_links(page) == ["page.md#a-comment", "gone.png"]


def test_the_readme_assesses_the_same_site_as_the_python_example():
    mask = re.search(r"MASK=examples/data/(\S+)", read(ROOT / "README.md"))
    assert mask and mask[1] in read(DOCS / "python.md")


def test_the_readmes_calibration_is_that_of_the_manual():
    rows = re.findall(r"(?m)^\| (?:Default|`single-model`).*", read(ROOT / "README.md"))
    assert len(rows) == 3
    assert [row for row in rows if row not in read(DOCS / "calibration.md")] == []


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", read(ROOT / "README.md")))
    assert linked == {page.name for page in DOCS.glob("*.md")}


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_the_files_and_make_targets_that_a_page_names_exist(page):
    text = read(page)
    paths = re.findall(r"\b(?:tests|benchmarks|examples|scripts)/[a-z\d_/-]+\.\w+", text)
    paths += [f"tests/core/{name}" for name in re.findall(r"`(?!tests/)(\w+/test_\w+\.py)`", text)]
    assert [path for path in paths if not (ROOT / path).exists()] == []
    targets = re.findall(r"(?m)^([\w-]+):", read(ROOT / "Makefile"))
    commands = re.findall(r"`[^`\n]+`|```sh.*?```", text, re.DOTALL)
    assert set(re.findall(r"(?m)(?:^|`)make ([\w-]+)", "\n".join(commands))) <= set(targets)


def test_each_section_of_the_sources_has_a_check_or_is_said_to_be_left_out():
    """The test above finds each file and target."""
    lines = [line for line in read(DOCS / "sources.md").splitlines() if line.startswith("| ")]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[1:]]
    sections = [row for row in rows if not row[0].startswith("**")]
    assert len(rows) - len(sections) == 3 < len(sections)
    for section, feature, checks, left_out in sections:
        if feature == "None":
            assert left_out, section
            continue
        assert "](" in feature, section
        for check in checks.split(", "):
            assert re.fullmatch(r"`(tests/[a-z_/]*test_\w+\.py|make [\w-]+)`", check), section


# Limits and defaults: each page's words, and the constant or the function's default behind them.

STATED = {
    "../README": [
        ("at most {} cells", "core.geometry.grid.MOST_CELLS"),
        ("Beyond {} samples", "core.geometry.neighbourhood.AUTOMATIC_ALL"),
        ("the nearest {} by default", "core.geometry.neighbourhood.AUTOMATIC_NEAREST"),
        ("up to {} can be used at once", "core.geometry.neighbourhood.MOST_AT_ONCE"),
    ],
    "assessment": [
        ("exceedance is at least {} |", "assess(likelihood)"),
        ("over {} [realisations]", "assess(realizations)"),
        ("on up to {} points", "core.decisions.areas._MOST_SIMULATED_POINTS"),
        ("takes up to {} cells", "core.decisions.assessment.MOST_CELLS"),
    ],
    "trends": [
        ("Of more than {} samples", "core.kriging.detrended.MOST_SAMPLES"),
        ("The limit is {} classes", "core.strata.MOST_CLASSES"),
    ],
    "depth": [
        ("lists up to {} levels", "algorithms.io.rasters.levels.MOST_LEVELS"),
        ("Up to {} columns", "core.decisions.ground._USUAL_COLUMNS"),
        ("or {} with blocks", "core.decisions.ground._USUAL_COLUMNS_OF_BLOCKS"),
        ("cut into {} to", "core.geometry.voxels.FEWEST_LAYERS"),
        ("to {} equal layers", "core.geometry.voxels.MOST_LAYERS"),
        ("cores at {} places", "core.geometry.layout.FEWEST_PLACES"),
        ("up to {} cells in all", "core.decisions.ground.MOST_VOXELS"),
    ],
    "zones": [
        ("up to {} cells and 20 zones", "algorithms.io.rasters.reader.MOST_CELLS"),
        ("cells and {} zones", "algorithms.decide.delineate.run.MOST_ZONES"),
    ],
    "exposure-units": [
        ("At the default, {},", "CleanUpRule(confidence)"),
        ("up to {} cells, and", "core.decisions.removal_plan.MOST_CELLS"),
        ("{} cells times realisations", "core.decisions.removal_plan.MOST_VALUES"),
    ],
    "laboratory-files": [
        ("The first of {} rows", "algorithms.io.lab_files.sheets.sheet.HEAD_ROWS"),
        ("has under {} fields", "algorithms.io.lab_files.fields.building.MOST_FIELDS"),
        ("MB, and {} cells", "algorithms.io.lab_files.sheets.through_gdal.MOST_CELLS"),
        ("| {} sheets", "algorithms.io.lab_files.sheets.sheet.MOST_SHEETS"),
        ("{} characters in a cell", "algorithms.io.lab_files.sheets.sheet.LONGEST_CELL"),
        ("and {} in a line", "algorithms.io.lab_files.sheets.text_file.LONGEST_LINE"),
        ("{} samples times", "algorithms.io.lab_files.fields.building.MOST_CELLS"),
        ("A table | {} rows", "algorithms.io.lab_files.tables.table.MOST_ROWS"),
        ("rows, {} columns", "algorithms.io.lab_files.tables.table.MOST_COLUMNS"),
        ("and {} analytes", "algorithms.io.lab_files.tidy.results.MOST_ANALYTES"),
    ],
    "exploring": [
        ("of every fit | {} |", "core.variogram.fitting.request._MOST_PAIRS"),
        ("in Python | {} |", "core.variogram.empirical.exploration._PAIRS"),
        ("in Python | {} |", "core.variogram.empirical.angular._MOST_PAIRS"),
        ("in Python | {} |", "ui.variogram.dialog._MOST_PAIRS"),
        ("in Python | {} |", "variogram_surface(most_pairs)"),
        ("The cloud | {} |", "core.variogram.empirical.cloud.CLOUD_PAIRS"),
        ("`most_pairs` is set | {} |", "empirical_variogram(most_pairs)"),
    ],
    "cokriging": [
        ("A run takes up to {}.", "core.indicators.kriging.MOST_THRESHOLDS"),
    ],
    "input-data": [
        ("Cells in a raster | {} |", "core.geometry.grid.MOST_CELLS"),
        ("(`NEIGHBOURS=0`) | {}.", "core.geometry.neighbourhood.MOST_AT_ONCE"),
        ("Nearest samples | {} |", "core.geometry.neighbourhood.MOST_NEAREST"),
        ("Lags | {} |", "core.variogram.empirical.lags.MOST_LAGS"),
        ("Plates | {} |", "core.multiscale.plates.MOST_PLATES"),
    ],
    "kriging": [
        ("up to {} samples with both", "core.variogram.fitting.over_supports.MOST_BOXES"),
        ("are drawn {} times", "core.decisions.unit_means._DRAWS"),
    ],
    "m-scale": [
        ("The {} samples nearest", "core.multiscale.sectors.NEAREST"),
        ("needs samples at {} places", "core.multiscale.tuning.FEWEST_PLACES"),
        ("takes up to {} samples", "core.multiscale.tuning.MOST_SAMPLES"),
    ],
    "non-detects": [
        ("| {} sets of values", "core.censoring.draws.DRAWS"),
        ("up to {} non-detects", "core.censoring.draws.MOST_NON_DETECTS"),
    ],
    "sampling": [
        ("of up to {} stations", "core.sampling.optimised.MOST_OPTIMISED"),
        ("up to {} present samples", "core.sampling.sequential.MOST_PRESENT"),
        ("samples, {} candidates", "core.sampling.sequential.MOST_CANDIDATES"),
        ("and {} picks", "core.sampling.sequential.MOST_ADDED"),
    ],
    "simulation": [
        ("the first {} realisations", "core.simulation.envelope.MOST_REALISATIONS"),
        ("at up to {} cells drawn", "core.simulation.envelope.MOST_PLACES"),
        ("and needs {}.", "core.simulation.envelope.FEWEST_REALISATIONS"),
        ("Up to {} | Exact", "core.simulation.sequential.MOST_EXACT"),
        ("takes up to {} points", "core.simulation.simulator.MOST_POINTS"),
        ("and {} realisations", "core.simulation.simulator.MOST_REALIZATIONS"),
    ],
    "uncertainty": [
        ("plus {} times its distance", "core.bayesian.warps.TAIL_REACH"),
        ("a deviation of {} of the kriging", "core.bayesian.kriging.SHARED_BIAS"),
        ("Beyond {} samples or", "core.bayesian.informing.MOST_SAMPLES"),
        ("samples or {} non-detects", "core.bayesian.informing.MOST_NON_DETECTS"),
        ("Fewer than {} sampled places, or", "core.bayesian.choice.FEWEST_SAMPLES"),
        ("fewer than {} different", "core.bayesian.choice.FEWEST_VALUES"),
        ("fitted to under {} samples", "core.bayesian.choice.FEW_FOR_ONE_MODEL"),
        ("median of {} of the samples' diagonal", "core.bayesian.correlations._RANGE"),
        ("normal about {},", "core.bayesian.warps._POWER"),
        ("{} Markov chains", "core.bayesian.chains.CHAINS"),
        ("reaches {}.", "core.bayesian.posterior._ENOUGH_VARIOGRAMS"),
        ("warns below {}.", "core.bayesian.kriging._FEWEST_EFFECTIVE"),
    ],
    "variogram-models": [
        ("after {} rounds", "core.variogram.fitting.generalised._MOST_ROUNDS"),
        ("takes up to {} lags", "core.variogram.fitting.generalised.MOST_LAGS"),
        ("Beyond {} samples, the cov", "core.variogram.fitting.generalised.MOST_SAMPLES"),
        ("and under {} times", "core.variogram.fitting.collapse._LEAST_MINOR_IN_SPACINGS"),
    ],
    "validation": [
        ("than both {} and", "core.validation.verdict._LEAST_LOG_SIZE"),
        ("under {} samples were checked", "core.validation.scores.FEW_SAMPLES"),
        ("may not exceed {},", "core.validation.cross_validation.MOST_REFITS"),
    ],
}


@pytest.mark.parametrize(
    ("page", "words", "source"), [(page, *row) for page in STATED for row in STATED[page]]
)
def test_a_stated_figure_is_the_codes(page, words, source):
    if default := re.fullmatch(r"(\w+)\((\w+)\)", source):
        value = signature(getattr(core, default[1])).parameters[default[2]].default
    else:
        module, name = source.rsplit(".", 1)
        value = getattr(import_module(f"mscale.{module}"), name)
    figure = f"{value / 1e6:g} million" if value >= 1e6 else f"{value:,g}"
    assert words.format(figure) in " ".join(read(DOCS / f"{page}.md").split())
