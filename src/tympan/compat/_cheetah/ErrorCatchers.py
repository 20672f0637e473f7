"""The handlers for placeholders whose names are not found."""

from tympan._dialects.cheetah.error_catchers import BigEcho, Echo, ErrorCatcher, ListErrors

__all__ = ["BigEcho", "Echo", "ErrorCatcher", "ListErrors"]
