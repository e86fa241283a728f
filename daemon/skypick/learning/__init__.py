"""What a link learns from its controllers' reports. docs/reports.md has the method."""

from skypick.learning.learner import Learner
from skypick.learning.lessons import Lessons
from skypick.learning.memory import Comparison, LearningMemory
from skypick.learning.summary import ReportSummary

__all__ = ["Comparison", "Learner", "LearningMemory", "Lessons", "ReportSummary"]
