"""Ready-made `translate` functions for `Environment`: gettext catalogs and zope.i18n."""

import functools
import gettext
import os
import re
import struct
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from tympan._base.errors import TemplateError
from tympan._base.translation import gettext_names

__all__ = ["Gettext", "zope_translate"]

# By gettext's convention, message ids are the English text.
_SOURCE_LANGUAGES = frozenset({"en", "c", "posix"})
# Catalogs of Chinese are named by territory or by script.
_CHINESE_SCRIPTS = {"cn": "hans", "sg": "hans", "tw": "hant", "hk": "hant", "mo": "hant"}
_CHINESE_TERRITORIES = {"hans": "cn", "hant": "tw"}
_SCRIPT_MODIFIERS = {"latn": "latin", "cyrl": "cyrillic"}


def _normal(locale: str) -> str:
    """`de-AT`, `de_at` and `de_AT.UTF-8` are one locale."""
    return re.sub(r"\.[^@]*", "", locale.strip().lower().replace("-", "_"))


@functools.lru_cache(256)
def _fallbacks(locale: str) -> tuple[str, ...]:
    """`sr_RS@latin`, `sr@latin`, `sr_RS`, `sr`. Or `zh_Hans_CN`, `zh_Hans`, `zh_CN`, `zh`."""
    name, _, modifier = _normal(locale).partition("@")
    # Language, script, territory and variant.
    language, *rest = name.split("_")[:4]
    script = rest.pop(0) if rest and len(rest[0]) == 4 and rest[0].isalpha() else ""
    if language == "zh":
        script = script or _CHINESE_SCRIPTS.get("".join(rest[:1]), "")
    tails = [rest[:length] for length in range(len(rest), 0, -1)]
    spellings = [[script, *tail] for tail in [*tails, []]] if script else []
    if language == "zh" and script in _CHINESE_TERRITORIES:
        same_script = _CHINESE_SCRIPTS.get("".join(rest[:1])) == script
        spellings = [*spellings[:-1], *(tails if same_script else []), [script], [_CHINESE_TERRITORIES[script]]]
    else:
        spellings += tails
    names = ["_".join([language, *spelling]) for spelling in [*spellings, []]]
    modifier = modifier or _SCRIPT_MODIFIERS.get(script, "")
    return (*(f"{name}@{modifier}" for name in names if modifier), *names)


class _Missing(gettext.NullTranslations):
    """A catalog's fallback, which tells a missing message from one that is translated as itself."""

    def gettext(self, *_: object) -> str:
        return ""

    ngettext = pgettext = npgettext = gettext  # type: ignore[assignment]


class _InLocale:
    """The catalogs for one render."""

    def __init__(self, catalogs: "Gettext", context: Mapping[str, Any]) -> None:
        self._find = functools.partial(catalogs._find, None, context)

    def gettext(self, message: str) -> str:
        return message and (self._find("gettext", message) or message)

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self._find("ngettext", singular, plural, count) or (singular if count == 1 else plural)

    def pgettext(self, meaning: str, message: str) -> str:
        return self._find("pgettext", meaning, message) or message

    def npgettext(self, meaning: str, singular: str, plural: str, count: int) -> str:
        return self._find("npgettext", meaning, singular, plural, count) or (singular if count == 1 else plural)


class Gettext:
    """Translates with the compiled catalogs `FOLDER/LOCALE/LC_MESSAGES/DOMAIN.mo`. It can be pickled.

    A message that `de_AT` lacks is looked for in `de`, and is otherwise left as written.

    Args:
        folder: The folder that holds a subfolder for each locale.
        locale: The locale of every render. By default each render takes the name `locale` from its context:
            one locale, or a list in order of preference.
        domain: The domain of messages that name none.

    Raises:
        TemplateError: The folder has no catalog, or none for `locale`. English needs none.
    """

    def __init__(self, folder: str | os.PathLike[str], locale: str | None = None, domain: str = "messages") -> None:
        self._folder = Path(folder).absolute()
        self._locale = locale
        self._domain = domain
        # A locale may come from a request, so it only ever picks from this list and never becomes part of a path.
        self._paths = {(_normal(path.parts[-3]), path.stem): path for path in self._folder.glob("*/LC_MESSAGES/*.mo")}
        self._catalogs: dict[Path, gettext.GNUTranslations] = {}
        self._require_catalog(os.fspath(folder))

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self._folder), self._locale, self._domain)

    def __call__(self, msgid: str, domain: str | None = None, context: Mapping[str, Any] | None = None) -> str:
        """Return the translation of `msgid`."""
        return msgid and (self._find(domain, context or {}, "gettext", msgid) or msgid)

    def _tympan_gettext(self, context: Mapping[str, Any]) -> dict[str, Callable[..., str]]:
        return gettext_names(_InLocale(self, context))

    def _find(self, domain: str | None, context: Mapping[str, Any], function: str, *arguments: object) -> str:
        """What this function of gettext gives in the best catalog that has the message. Empty if none has it."""
        for locale in self._locales(self._locale or context.get("locale")):
            path = self._paths.get((locale, domain or self._domain))
            if path and (text := getattr(self._catalog(path), function)(*arguments)):
                return str(text)
            if locale in _SOURCE_LANGUAGES:
                break
        return ""

    @staticmethod
    def _locales(wanted: object) -> Iterable[str]:
        preferences = wanted if isinstance(wanted, list | tuple) else [wanted]
        return (fallback for locale in preferences if locale for fallback in _fallbacks(str(locale)))

    def _catalog(self, path: Path) -> gettext.GNUTranslations:
        if path not in self._catalogs:
            try:
                with path.open("rb") as file:
                    catalog = gettext.GNUTranslations(file)
            except (OSError, ValueError, LookupError, struct.error) as error:
                raise TemplateError(f"{path} is not a readable gettext catalog: {error}") from None
            catalog.add_fallback(_Missing())
            self._catalogs[path] = catalog
        return self._catalogs[path]

    def _require_catalog(self, folder: str) -> None:
        if not self._folder.is_dir():
            raise TemplateError(f"the locale folder {folder} does not exist")
        wanted = set(self._locales(self._locale))
        if wanted & _SOURCE_LANGUAGES or any(not wanted or locale in wanted for locale, _ in self._paths):
            return
        message = f"no catalog {os.path.join(folder, self._locale or 'LOCALE', 'LC_MESSAGES', 'DOMAIN.mo')}"
        if any(not wanted or _normal(path.parts[-3]) in wanted for path in self._folder.glob("*/LC_MESSAGES/*.po")):
            message += f"; compile the .po files with: pybabel compile -d {folder}"
        elif self._paths:
            message += f"; there are catalogs for {', '.join(sorted({p.parts[-3] for p in self._paths.values()}))}"
        raise TemplateError(message)


def zope_translate(msgid: str, domain: str | None, context: Mapping[str, Any]) -> str:
    """Translate with the domains that are registered with zope.i18n.

    The language is the context's `locale`, or else the one that Zope negotiates for the context's `request`.
    """
    import zope.i18n  # type: ignore[import-untyped]  # noqa: PLC0415 - an optional extra

    locale = context.get("locale")
    language = str(locale) if locale else None
    return str(zope.i18n.translate(msgid, domain, context=context.get("request"), target_language=language))
