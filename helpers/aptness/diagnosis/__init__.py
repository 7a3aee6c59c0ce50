"""``diagnose``: screens for each departure, triage between them, remedies, and the report."""
