"""Pickles name these here, so this module must stay."""

from tympan._base.markup import Markup, ScriptJson, TrustedCode, TrustedUrl, _restore

__all__ = ["Markup", "ScriptJson", "TrustedCode", "TrustedUrl", "_restore"]
