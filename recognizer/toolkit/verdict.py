"""Accepting or refusing a reading."""

from recognizer.verdict.decision import Evidence, Thresholds, decide
from recognizer.verdict.reasons import Reason

__all__ = ["Evidence", "Reason", "Thresholds", "decide"]
