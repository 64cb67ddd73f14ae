"""Audits of real programs. ``python -m scoreboard`` writes docs/studies/findings.md."""
