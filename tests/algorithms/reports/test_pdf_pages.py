"""Any report on paper: all of its text is there, in order, and within the margins."""

import pytest

from mscale.algorithms.reports.document import Report
from mscale.algorithms.reports.figures import new_figure
from mscale.algorithms.reports.pdf.pages import as_pdf
from testkit.pdf import Pdf, squeezed

AWKWARD = "<b>Pb</b> $x$ &amp; µg/kg Свинец Μόλυβδος finding"


@pytest.fixture
def printed(qgis_app, tmp_path):
    def print_(report, paper="a4"):
        (tmp_path / "a.pdf").write_bytes(as_pdf(report.title, report.blocks, "Test", paper))
        return Pdf(tmp_path / "a.pdf")

    return print_


def assert_within_margins(pdf):
    width, height = pdf.size
    for word in pdf.words:
        assert word.left > 53 and word.right < width - 53, word
        assert word.top > 46 and (word.bottom < height - 61 or word.top > height - 48), word


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_every_kind_of_text_is_whole_and_in_order(printed, paper, size):
    texts = [f"{n}{AWKWARD} {'W' * 200} /a/long{'/path' * 40} {'word ' * 90}" for n in range(7)]
    report = Report(texts[0])
    kinds = (report.subtitle, report.finding, report.heading, report.paragraph, report.code)
    for add, text in zip(kinds, texts[1:]):
        add(text)
    report.bullets([texts[6]])
    pdf = printed(report, paper)
    assert pdf.size == size
    assert squeezed("".join(pdf.bodies)).replace("•", "") == squeezed("".join(texts))
    assert AWKWARD in pdf.pages[0]
    assert_within_margins(pdf)
    assert len(pdf.pages) > 1
    for number, page in enumerate(pdf.pages, 1):
        footer = page.strip().splitlines()[-1]
        assert footer.startswith("0<b>Pb</b>")
        assert footer.endswith(f"Page {number} of {len(pdf.pages)}")


def test_a_long_table_repeats_its_header_and_splits_no_row(printed):
    report = Report("Table")
    rows = [(f"start{n}. {'filler ' * 60} end{n}.", 1000 * n) for n in range(1, 50)]
    report.table(("Label", "Amount"), rows)
    pdf = printed(report)
    assert pdf.pages_with("Label Amount") == list(range(1, len(pdf.pages) + 1)) != [1]
    for n in range(1, 50):
        assert pdf.pages_with(f"start{n}.") == pdf.pages_with(f"end{n}.") != []
        assert f"{n},000" in [word.text for word in pdf.words]
    assert_within_margins(pdf)


def test_a_row_taller_than_a_page_and_a_wide_table_lose_nothing(printed):
    report = Report("Table")
    report.table(("Label", "N"), [("Q" * 9000, 1)])
    report.table([f"Heading{n}" for n in range(14)], [["Z" * 30] * 14])
    pdf = printed(report)
    assert [sum(page.count(letter) for page in pdf.bodies) for letter in "QZ"] == [9000, 420]
    assert_within_margins(pdf)


@pytest.mark.parametrize("lines", range(28, 60, 2))
def test_a_heading_and_a_figure_stay_with_what_follows(printed, lines):
    report = Report("Title")
    report.paragraph("line\n" * lines)
    report.heading("Heading")
    report.figure(new_figure(1, 4), "Caption")
    pdf = printed(report)
    ((page, top, bottom),) = pdf.images
    assert pdf.pages_with("Heading") == pdf.pages_with("Caption") == [page]
    assert 48 < top < bottom < 842 - 62 and bottom - top >= 0.66 * 288
    assert_within_margins(pdf)


def test_arabic_letters_are_joined(printed):
    joined, apart = (printed(Report(text)).words for text in ("بببب", "ب"))
    assert joined[0].right - joined[0].left < 3 * (apart[0].right - apart[0].left)


def test_letters_that_no_font_has_draw_a_warning(printed, messages):
    printed(Report(AWKWARD))
    assert not messages.warnings
    printed(Report("Lead \U0010fff0"))
    assert "No font on this computer has all the letters of 'Lead" in messages.warnings[0]
