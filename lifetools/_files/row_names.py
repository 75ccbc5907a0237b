"""Tables that R or pandas wrote with row names, so that the header is one name short.

The same shape comes from a name left off the end of the header, and from thousands set off by a space or a comma.
So the first cells count as row names only on evidence. Without it, the user is asked.
"""

import re

from .._common.errors import DataError, warn
from .._text import numerals
from .._text.written import is_name, is_value

_ADVICE = "Give row_names=True if they are, or row_names=False if not."


def are_row_names(body: list[list[str]], first_line: str, separator: str, printed: bool, stated: bool | None) -> bool:
    """Whether the first cells of these rows are row names. `printed` says that they stand to the left of the header."""
    if stated is not None:
        return stated
    names = [row[0] for row in body]
    if len(set(names)) < len(names) or "" in names or not any(row[-1] for row in body):
        return False  # the last case is a separator at the end of each row
    if first_line.startswith('"') and re.search(r"[\d.A]\s*$|[\d.A][\s,;|]", re.sub('"[^"]*"', "", first_line)):
        return True  # R quotes row names, and never a number or NA
    if len(body[0]) == 2 and not all(is_value(row[1]) or numerals.is_missing(row[1]) for row in body):
        return printed or first_line.startswith('"')  # one column of text
    numbered = any(set(names) == set(map(str, range(first, first + len(names)))) for first in (0, 1))
    joined = [row[0] + separator + row[1] for row in body]
    if (printed or len(body[0]) == 2) and separator in " ," and all(map(numerals.is_number, joined)):
        if any(re.match(r"0\d", row[1]) for row in body):  # no program writes 050 for a number by itself
            return False
        if printed and numbered:
            return True
        if printed or (numbered and len(names) > 1):
            raise DataError(f"{joined[0]} could be one number, or the first digits could be row names. {_ADVICE}")
        if max(map(len, names)) <= 3 and all(name.isdecimal() and int(name) <= 10 * len(names) for name in names):
            warn(f"{joined[0]} is read as one number. If the first digits are row names, give row_names=True.")
        return False
    if printed or numbered:
        return True
    if all(map(is_name, names)):
        warn(f"The header is one name short, so the first cells ({names[0]}, ...) are taken as row names.")
        return True
    if all(name.isdecimal() for name in names):
        raise DataError(
            f"the header is one name short, so the first cells ({names[0]}, ...) could be row names. {_ADVICE}"
        )
    return False
