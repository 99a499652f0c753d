"""The suite's own guard against hanging."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
ENDLESS = """
from qgis.core import QgsApplication, QgsProxyProgressTask, QgsTask
from testkit import teardown

def test_it(qtbot):
    teardown.SECONDS_TO_END = 0.2
    task = QgsProxyProgressTask("For ever")
    QgsApplication.taskManager().addTask(task)
    qtbot.waitUntil(lambda: task.status() == QgsTask.TaskStatus.Running)
    raise ValueError("the cause")
"""


def test_a_task_that_never_ends_fails_the_run_and_is_named(tmp_path):
    (tmp_path / "test_it.py").write_text(ENDLESS)
    command = [sys.executable, "-m", "pytest", "-c", "pyproject.toml", "-p", "conftest"]
    ended = subprocess.run(
        [*command, tmp_path / "test_it.py"], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert ended.returncode == 1 and "ValueError: the cause" in ended.stdout
    assert "test_it (teardown) left tasks that never end: ['For ever']" in ended.stderr
