"""docs/python.md: a worked example, and every name in `mscale.core.__all__`."""

from __future__ import annotations

import re
from textwrap import indent
from types import ModuleType

from core_source import Entry, Member, describe
from package import ROOT

EXAMPLE = ROOT / "examples" / "site_decisions.py"
#: Kept, not made here, so that the page does not depend on the libraries. A test compares the two.
EXAMPLE_OUTPUT = EXAMPLE.with_suffix(".txt")

#: Every public name, under its job and in the page's order.
GROUPS = {
    "Samples and places": """
        Samples SampleSupports summarise DataSummary Targets Grid Polygon DepthInterval
        StreamCoordinates Barriers WaterCoordinates Support Point Block Region""",
    "Assessing a site": """
        assess Assessment Ground Approach Interval delineate Delineation
        contaminated_volume Volume""",
    "Exposure units": "PolygonMeans plan_removal ExposureUnit CleanUpRule RemovalPlan CleanUp",
    "Classical limits": "classical_limits limits_within ClassicalLimits",
    "Empirical variograms": """
        empirical_variogram directional_variograms EmpiricalVariogram Direction
        variogram_surface VariogramSurface""",
    "Variogram models": """
        Variogram Structure fit_variogram VariogramFit Template Trend Strata Stratum
        fit_coregionalisation Coregionalisation CrossVariogram""",
    "Estimating": """
        Estimator Predictor Prediction Distribution Gaussian LinearEstimator
        Neighbourhood Ellipse""",
    "Methods": """
        OrdinaryKriging SimpleKriging UniversalKriging ConstrainedKriging MScale Plates Plate
        tune_plates PlateTuning
        BayesianKriging Cokriging IndicatorKriging ProbabilityKriging InverseDistance
        MovingAverage""",
    "Transforms": "Transformed Transform Log BoxCox NormalScore",
    "Simulation": "Simulator",
    "Checking a method": """
        cross_validate validate random_folds Validation score Scores Contingency
        judge_uncertainty Verdict""",
    "Sampling design": """
        pattern_design optimised_design field_plan FieldPlan design_variance DesignVariance
        next_samples NextSamples""",
    "Progress and clusters": "monitoring Monitor running_on",
    "Errors": "MScaleError InputError LimitError Cancelled MScaleWarning",
}

_INTRODUCTION = """# Python API

<!-- Written by `make reference`. Edit the docstrings or the example, not this page. -->

`mscale.core` works on arrays, and needs only numpy and scipy. `pip install .` in a clone installs
it; in QGIS's Python console, the installed plugin provides it. Coordinates must be flat, not in
degrees. Terms are defined under [conventions](conventions.md).

## A worked example

Run it with `python {path}`. [The data](../examples/data/README.md) are real for
the Meuse, and synthetic for the river. The two parcels are made up.

```python
{example}```

It prints:

```text
{output}```

## Names by job

Import these from `mscale.core`. A class also has the members of those that it derives from.
Types that appear in a signature but not in this table are not part of the public interface.

| Job | Names |
|---|---|
{contents}
"""

_WIDEST_SIGNATURE = 100


def python_page(core: ModuleType) -> str:
    groups = {job: names.split() for job, names in GROUPS.items()}
    entries = {name: describe(core, name) for name in core.__all__}
    if found := faults(groups, entries):
        raise ValueError("\n".join(found))
    rows = [f"| {job} | {', '.join(map(_link, names))} |" for job, names in groups.items()]
    introduction = _INTRODUCTION.format(
        path=EXAMPLE.relative_to(ROOT).as_posix(),
        example=EXAMPLE.read_text(encoding="utf-8"),
        output=EXAMPLE_OUTPUT.read_text(encoding="utf-8"),
        contents="\n".join(rows),
    )
    parts = [introduction]
    for job, names in groups.items():
        parts += [f"## {job}\n", *(_section(entries[name], entries) for name in names)]
    return "\n".join(parts)


def faults(groups: dict[str, list[str]], entries: dict[str, Entry]) -> list[str]:
    grouped = [name for names in groups.values() for name in names]
    found = [f"{name} is in GROUPS, but is not public." for name in grouped if name not in entries]
    for name, entry in entries.items():
        if grouped.count(name) != 1:
            found.append(f"{name} needs one place in GROUPS, in scripts/python_page.py.")
        if not entry.doc:
            found.append(f"{name} needs a docstring.")
        found += [
            f"{name}.{member.name} needs a docstring."
            for member in entry.members
            if not member.doc and not member.is_data
        ]
    return found


def _section(entry: Entry, public: dict[str, Entry]) -> str:
    parts = [f"### `{entry.name}`"]
    if entry.parameters is not None:
        parts.append(f"```python\n{_signature(entry, entry.parameters)}\n```")
    parts.append(_markdown(entry.doc))
    if entry.bases:
        bases = (_link(name) if name in public else f"`{name}`" for name in entry.bases)
        parts.append(f"Derives from {' and '.join(bases)}.")
    # The signature already gives these fields' types, and the docstring their meaning.
    given = {parameter.partition(":")[0] for parameter in entry.parameters or ()}
    plain = [each for each in entry.members if each.is_data and each.name in given and not each.doc]
    items = [_item(each) for each in entry.members if each not in plain]
    if plain:
        items.insert(0, f"- Fields: {', '.join(f'`{each.name}`' for each in plain)}.")
    return "\n\n".join(filter(None, [*parts, "\n".join(items)])) + "\n"


def _signature(entry: Entry, parameters: list[str]) -> str:
    end = f") -> {entry.returns}" if entry.returns else ")"
    line = f"{entry.name}({', '.join(parameters)}{end}"
    if len(line) <= _WIDEST_SIGNATURE:
        return line
    return "\n".join([f"{entry.name}(", *(f"    {each}," for each in parameters), end])


def _item(member: Member) -> str:
    kind = "" if member.kind == "method" else f" ({member.kind})"
    text = f"`{member.name}{member.declaration}`{kind}. {_markdown(member.doc)}"
    return "- " + indent(text, "  ").strip()


def _link(name: str) -> str:
    return f"[`{name}`](#{name.lower()})"


def _markdown(doc: str) -> str:
    """Doctests are fenced. In prose, formulas must not be read as emphasis or as tags."""

    def paragraph(text: str) -> str:
        if text.startswith(">>>"):
            return f"```pycon\n{text}\n```"
        pieces = re.split(r"(`[^`]*`)", " ".join(text.split()))
        pieces[::2] = [re.sub(r"[*_<\[]", r"\\\g<0>", prose) for prose in pieces[::2]]
        return "".join(pieces)

    return "\n\n".join(map(paragraph, doc.split("\n\n")))
