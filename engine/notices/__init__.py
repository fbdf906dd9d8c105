"""Notices: a day's announcements or a correction, as text, Markdown, HTML or a workbook."""

from datetime import date
from typing import TYPE_CHECKING

from ..shelf import Shelf
from .announcement import announcement_document
from .correction import correction_document
from .reading import notice_for
from .rendering import FORMATS, Folder, copy_templates, render

if TYPE_CHECKING:
    from ..corrections.report import Restatement

__all__ = ["FORMATS", "announce", "copy_templates", "correction_notice", "notice_for"]


def announce(
    shelf: Shelf, index: str, on: date | None, format: str = "text", templates: Folder | None = None
) -> str | bytes:
    """The notice of what was announced on a day. Only xlsx gives bytes."""
    notice = notice_for(shelf, index, on)
    return render(announcement_document(notice), format, templates, notice=notice)


def correction_notice(restatement: "Restatement", format: str = "text") -> str | bytes:
    """The notice of what a restatement changes in levels and members."""
    return render(correction_document(restatement), format)
