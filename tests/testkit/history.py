from qgis.gui import QgsGui


def history():
    """The Python commands in the Processing history, oldest first."""
    if hasattr(QgsGui, "historyProviderRegistry"):
        entries = QgsGui.historyProviderRegistry().queryEntries()
        return [each.entry["python_command"] for each in entries]
    from processing.core.ProcessingLog import ProcessingLog

    return [each.text for each in ProcessingLog.getLogEntries()]
