"""Names that some library takes for a pattern, a URL or a variable."""

import random

PIECES = [*"?*# '\";&~@:\\|é🌍", "[1]", "%41", "$HOME", "{a,b}", "a=1", "::", "..."]


def odd_names(count):
    """Every piece occurs in some name."""
    pieces = random.Random(18).sample(PIECES, len(PIECES))
    return [f"st{''.join(pieces[start::count])}e" for start in range(count)]
