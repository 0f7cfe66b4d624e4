"""Labels that stand in for a value that nobody recorded."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

# Without case, spaces or punctuation, so that a dash or a question mark is empty
PLACEHOLDER = re.compile(
    r"|na|nan|null|nil|nd|nk|unk|unkn|tb[acd]|missing|blank|empty|pending|no(data|info|value)"
    r"|(un|not)(known|recorded|specified|stated|assigned|defined|available|determined|set|given)"
    r"|not(applicable|provided|reported|inspected|checked)|xx+|unbekannt|inconnue?|desconocido"
)
REGIONS = {"eu", "emea", "apac", "latam", "europe", "asia"}  # beside these, NA is North America


def placeholders(labels: Iterable[str]) -> NDArray[np.bool_]:
    """Which of a column's distinct labels are placeholders. Beside a +, a - is a value."""
    labels = list(labels)
    words = [re.sub(r"[^\w+]|_", "", label.casefold()) for label in labels]
    real = {"NA"} if REGIONS.intersection(words) else set()
    real |= {"-"} if "+" in words else set()
    pairs = zip(labels, words, strict=True)
    return np.array([x not in real and bool(PLACEHOLDER.fullmatch(w)) for x, w in pairs], bool)
