"""Synthetic tables with analytes down and samples across."""

import pytest
from qgis.core import QgsProcessingException

from testkit.laboratory import analyte, cells, imported

PLACES = "Name,x,y\nA,1,2\nB,3,4\nC,5,6\n"


def read(run, text, locations=PLACES):
    return imported(run, text, locations=locations, CRS="EPSG:28355")


@pytest.mark.parametrize(
    "text",
    [
        "Analyte,Unit,A,B\nLead,mg/kg,12,<5\n",
        "Analyte,A,B,Units,LOR\nLead,12,ND,mg/kg,5\n",
        "Parameter,Units,NEPM HIL A,MCL,A,B\nLead,mg/kg,300,15,12,<5\n",
        "Analyte,Unit,A,Q,B,Q\nLead,mg/kg,12,J,5,U\n",
        "Analyte,Unit,Prefix,A,Prefix,B\nLead,mg/kg,,12,<,5\n",
        ",Sample ID,A,,,B,,\nAnalyte,Unit,Result,Q,RL,Result,Q,RL\nLead,mg/kg,12,,1,ND,,5\n",
        ",Sample ID,A,,B,\nAnalyte,Unit,Q,Result,Q,Result\nLead,mg/kg,,12,<,5\n",
        "Analyte,Unit,,\nSample ID,,A,B\nLead,mg/kg,12,5 U\n",
        "Site:,Yard,Sample ID:,A,B\nAnalyte,Unit,LOR\nLead,mg/kg,5,12,<5\n",
        "Analyte,Unit,A\nLead,mg/kg,12\n\nAnalyte,Unit,B,Q\nLead,mg/kg,5,U\n",
    ],
)
def test_layouts(run, text):
    outcome = read(run, text)
    assert cells(outcome, "Lead") == ["12", "<5"] and cells(outcome, "place") == [(1, 2), (3, 4)]
    assert analyte(outcome, "Lead").unit == "mg/kg" and not outcome.warnings


def test_a_column_of_no_sample_is_left_out(run):
    outcome = read(run, ",,Sample ID,A,B\nAnalyte,Unit,Residential,,\nLead,mg/kg,300,12,13\n")
    assert cells(outcome, "Lead") == [12, 13]
    assert outcome.warnings == "Columns that name no sample are left out: 'Residential'."


@pytest.mark.parametrize(
    "text",
    [
        "Sample,A,B\nEasting,1,3\nNorthing,2,4\nLead,12,13\n",
        "Sample,A,B\nLead,12,13\nX,1,3\nY,2,4\n",
    ],
)
def test_coordinates_may_be_rows_above_or_below(run, text):
    outcome = read(run, text, None)
    assert cells(outcome, "Lead") == [12, 13] and cells(outcome, "place") == [(1, 2), (3, 4)]


def test_a_further_block_takes_nothing_from_the_samples_above(run):
    header = "Analyte,Unit,LOR\n"
    outcome = read(
        run,
        f"Matrix:,SOIL,Sample ID:,A,B\n,,Depth (m):,1,2\n{header}Lead,mg/kg,5,12,13\n"
        f"{header}Zinc,mg/kg,5,22,23\n"
        f"Matrix:,SEDIMENT,Sample ID:,C\n{header}Lead,mg/kg,5,14\n"
        f"QC - Matrix:,SOIL,Sample Type:,DUP,DUP\n{header}Lead,mg/kg,5,98,99\n",
    )
    assert cells(outcome, "Lead") == [12, 13, 14] and cells(outcome, "Zinc") == [22, 23, None]
    assert cells(outcome, "Depth (m)") == [1, 2, None]
    assert cells(outcome, "Matrix") == ["SOIL", "SOIL", "SEDIMENT"]
    assert outcome["ROWS_LEFT_OUT"] == 2


@pytest.mark.parametrize(
    "heading", ["EG020F: {} Metals by ICP-MS", "Metals ({})", "{} metals:", "{}"]
)
def test_headings_tell_fractions_and_surrogates(run, heading):
    outcome = read(
        run,
        f"Analyte,Unit,A,B\n{heading.format('Dissolved')}\nTin,ug/L,,\nLead,ug/L,1,2\n"
        f"{heading.format('Total')}\nLead,ug/L,3,4\nVOC Surrogates\nToluene-D8,%,98,99\n",
    )
    assert cells(outcome, "Lead (dissolved)") == [1, 2] and cells(outcome, "Lead (total)") == [3, 4]
    assert outcome["ROWS_LEFT_OUT"] == 2


def test_a_column_may_name_the_groups(run):
    text = "Group,Analyte,Unit,A,B\nDissolved metals,Lead,ug/L,1,2\nTotal metals,Lead,ug/L,3,4\n"
    assert cells(read(run, text), "Lead (total)") == [3, 4]


def test_samples_without_names_are_refused(run):
    with pytest.raises(QgsProcessingException, match="no sample is named across it"):
        read(run, "Analyte,Unit,,\nLead,mg/kg,1,2\n")
