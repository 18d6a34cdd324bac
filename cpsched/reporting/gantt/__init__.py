"""The Gantt chart. Start at `whole`, which puts the parts on a page that `page` has shared out."""

from cpsched.reporting.gantt.whole import gantt, require_chart

__all__ = ["gantt", "require_chart"]
