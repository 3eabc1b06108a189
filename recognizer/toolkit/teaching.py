"""Lessons, and their store."""

from recognizer.teaching.fit import Cut, MisfitError
from recognizer.teaching.store import Lesson, Store, Taught
from recognizer.teaching.teacher import Teacher, is_read_as, lesson_text

__all__ = ["Cut", "Lesson", "MisfitError", "Store", "Taught", "Teacher", "is_read_as", "lesson_text"]
