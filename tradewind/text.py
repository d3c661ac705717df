"""Names as they are compared."""

import unicodedata


def folded(text: str) -> str:
    """Without letter case and accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
