"""From the words that were typed to overrides in Hydra's grammar."""

import os
import re
from contextlib import suppress

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

from pyflex.errors import InputError
from pyflex.settings import Settings
from pyflex.validation import flatten

GROUPS = ("system", "study", "executor", "design")
KEYS = (*GROUPS, "define", *flatten(Settings().to_dict()))
# Hydra's grammar would reject `Müller` and `My case (2)`, and make a number of `001`.
_SWEPT_AS_TYPED = (
    *("system.path", "system.scenarios", "system.errors", "system.encoding"),
    "study.start",
)
AS_TYPED = (*_SWEPT_AS_TYPED, "out", "executor.address")
_HYDRAS_FOLDERS = ("hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir")
_ITEMS = re.compile(r""" *'[^']*'(?=,|$)| *"[^"]*"(?=,|$)|(?:\$\{[^}]*\}|[^,])+""")
_SWEEP_FUNCTION = re.compile(r"(range|sort|shuffle|tag)\(.*\)")


class Overrides:
    """Rewrites what Hydra would refuse or retype, and remembers how each value was typed."""

    def __init__(self, multirun: bool, own_config: bool) -> None:
        self.multirun, self.own_config = multirun, own_config
        self._typed: dict[str, str] = {}
        self._parser = OverridesParser.create()

    def rewrite(self, word: str) -> str:
        head, equals, value = word.partition("=")
        head = head.strip()
        if head.startswith("~"):
            return word
        if not equals:
            raise InputError(
                f"`{word}` is not of the form KEY=VALUE. Put quotes around a value with spaces."
            )
        key = head.lstrip("+")
        if key != head and key in GROUPS:
            head = head if self.own_config else key
        elif key.partition(".")[0] == "define":
            # The names under it are the user's own, so Hydra knows none of them. An error names a
            # reserve as `reserves[0]`, which is `reserves.0` to Hydra.
            head = "++" + re.sub(r"\[(\d+)\]", r".\1", key)
        elif key != head and is_setting(key):
            head = f"++{key}"  # Hydra refuses one `+` before a key that is there already.
        if key in ("system.exclude", "system.ignore"):
            lists = re.split(r"(?<=\]),(?=\[)", value) if self.multirun else [value]
            value = ",".join(self._remember(key, v, self._names(v)) for v in lists)
        elif key in (*AS_TYPED, *_HYDRAS_FOLDERS):
            value = self._texts(key, value)
        try:
            self._parser.parse_override(f"{head}={value}")
        except (HydraException, ValueError) as error:
            raise InputError(f"`{word}` cannot be read: {first_line(error)}") from None
        return f"{head}={value}"

    def refuse_sweeps(self, words: list[str]) -> None:
        for override in self._parser.parse_overrides(words):
            if override.is_sweep_override():
                raise InputError(
                    f"`{override.input_line}` has several values. Add -m to run each, or write a "
                    f"list in brackets: '{override.key_or_group}=[{override.get_value_string()}]'."
                )

    def as_typed(self, override: str) -> tuple[str, str]:
        """The key and the value of one point's override, as the user wrote them."""
        key, _, value = override.lstrip("+").partition("=")
        return key, self._typed.get(f"{key}={value}", value)

    def _remember(self, key: str, typed: str, value: str) -> str:
        self._typed[f"{key}={value}"] = typed
        return value

    def _texts(self, key: str, value: str) -> str:
        items = [value]
        if self.multirun and key in _SWEPT_AS_TYPED and not _exists(value):
            if _SWEEP_FUNCTION.fullmatch(value):
                return value
            if chosen := re.fullmatch(r"choice\((.*)\)", value):
                items = [item.strip() for item in _ITEMS.findall(chosen[1])] or items
            else:
                items = _ITEMS.findall(value) or items
        texts = (item if item == "null" else self._text(item) for item in items)
        return ",".join(self._remember(key, *pair) for pair in zip(items, texts, strict=True))

    def _names(self, value: str) -> str:
        if re.fullmatch(r"\$\{[^}]*\}", value):
            return self._text(value)
        listed = value[1:-1] if value.startswith("[") and value.endswith("]") else value
        names = [name.strip() for name in _ITEMS.findall(listed) if name.strip()]
        return f"[{','.join(quoted(_unquoted(name)) for name in names)}]"

    def _text(self, typed: str) -> str:
        text = _unquoted(typed)
        if text == "???":  # Hydra's mark for a value that is still to be given
            text = os.path.join(os.curdir, text)
        if "${" in text and _exists(text):
            text = literal(text)
        # Quotes that are not needed would show in ${hydra:job.override_dirname}.
        with suppress(HydraException, ValueError):
            parsed = self._parser.parse_override(f"key={text}")
            if parsed.value() == text == parsed.get_value_element_as_str():
                return text
        return quoted(text)


def is_setting(key: str) -> bool:
    """Whether the key names a setting, a section of them or a group of presets."""
    return any(f"{name}.".startswith(f"{key}.") for name in KEYS)


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def literal(text: str) -> str:
    """The text, escaped so that no `${` in it begins an interpolation."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))


def _unquoted(value: str) -> str:
    in_quotes = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    return value[1:-1] if in_quotes else value
