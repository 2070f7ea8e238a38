"""Prefect flows, each short enough to read as a table of contents."""

import os

# Prefect reads these once, as it is imported. The first three switch its telemetry off. The last keeps
# its log, which still reaches the server, out of a terminal that shows our own progress and errors.
for _name, _value in {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}.items():
    os.environ.setdefault(_name, _value)
