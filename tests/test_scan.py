"""`make lint` runs the scans on the plugin. This shows that they can fail."""

from scan import findings


def test_both_scans_find_their_faults_and_take_no_waiver(tmp_path):
    source = 'assert True  # nosec\napi_key = "made-up"  # pragma: allowlist secret\n'
    (tmp_path / "faulty.py").write_text(source, encoding="utf-8")
    (tmp_path / "sound.py").write_text("count = 1\n", encoding="utf-8")
    low_severity, secret = findings(tmp_path)
    assert "faulty.py:1: B101" in low_severity
    assert secret == "faulty.py:2: Secret Keyword"
