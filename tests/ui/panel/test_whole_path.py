import pytest
from osgeo import ogr

from testkit.desktop import in_window


def test_from_a_laboratory_file_to_a_pdf_in_a_real_window(tmp_path):
    seen = in_window("testkit.guided_path:walk_and_reopen", tmp_path)
    assert seen.pop("loaded_at_start") == [] and seen.pop("docks_left") == 0
    assert seen.pop("is_dirty") is False
    for step in seen.values():
        assert step["window"] == [1366, 768] and step["width"] <= 380 and not step["overflow"]
    assert "60 samples" in seen["preview_import"]["import"]
    assert seen["rank_analytes"]["analyte"].startswith("Lead")
    first, wider, again = seen["assess"], seen["open_pdf"], seen["reopened"]
    assert "250 mg/kg" in first["finding"] and f"covers {first['area']}" in first["finding"]
    assert wider["area"] != first["area"] and f"covers {wider['area']}" in wider["finding"]
    assert first["files"] == ["samples", "contours", "patches", "zone", "probability", "estimate"]
    assert (seen["new_project"]["finding"], seen["new_project"]["step"]) == ("", 0)

    folder = tmp_path / "moved" / "works_results" / "synthetic_laboratory" / "Lead"
    assert again == {**wider, "opened": [str(folder / "report.pdf")]} and again["is_current"]
    assert (folder / "report.pdf").read_bytes().startswith(b"%PDF")
    assert f"covers {wider['area']}" in (folder / "report.html").read_text(encoding="utf-8")
    file = ogr.Open(str(folder / "zone.gpkg"))
    (zone,) = file.GetLayer()
    shown = float(wider["area"].split()[0].replace(",", ""))
    assert zone.GetGeometryRef().Area() == pytest.approx(shown, rel=0.005)
