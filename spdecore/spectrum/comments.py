"""Take the comments out of a text file, so that nothing in them is read as data.

The marks are #, %, // and !. Each has other uses too, as in `5 %`, `Mode #` and `#N/A`, so whether
one starts a comment depends on what stands before it.
"""

import re

from .printouts import LINE_BREAK
from .table import Row

# A spreadsheet's #N/A or #DIV/0! stands for a value, and skipping it would lose a mode.
_HASH = r"#(?!N/A|NV\b|GETTING_DATA|[A-ZÄÖÜ/0¡¿]{3,12}[!?])"
COMMENT = re.compile(rf"[\s,;\"]*(?:{_HASH}|%|//|!)[#%/!]*")
"""The start of a line that is a comment as a whole."""

# After any text. The look-aheads keep '5 %' and the name 'Mode #' whole.
_AFTER_TEXT = re.compile(rf"\s(?:(?:{_HASH}|//|!)(?! *[,;\t\"]|  )|%(?= *[^\W\d]))")
# After bare numbers, unless the mark ends a cell or only more numbers follow, as in '5 % 0.25'.
_AFTER_NUMBERS = re.compile(
    rf"[ \t]*[-+.0-9][-+.0-9eEdD,;\s]*\s(?P<mark>{_HASH}|%|//|!)(?! *[,;\t|]|[-+.0-9eEdD%\s]*$)"
)
# In a list in brackets, except in [%], 1.#INF, 3! and 8//2.
_IN_LIST = re.compile(rf"(?<![\[(])%|%(?![\])])|(?<!\.){_HASH}|(?<![\w.])(?://|!)")
# The end of a list's line whose items are percentages.
_PERCENTAGES = re.compile(r"[0-9] *%(?:[ .0-9]+%)* *(?:[,;\]})]|$)")
# A list opens with a number, a comment or a line break. [1/s], [-] and [% of all] are units.
_LIST_START = re.compile(
    r"[\s{]{0,60}?(?P<name>\"?[^\W\d][\w. ]{0,60}\"? *(?:=|<-|:)\s*)?"
    r"(?:(?:[\w.]{1,20}\()?\[+|\{|c\()"
    r"(?:\s*[-+.(]{0,3}[0-9](?!/[^\W\d])|(?(name)\s*|\s+)(?:[#%!]|//)|\s*$)"
)


def take_comments(text: str) -> tuple[str, list[Row]]:
    """Return the text without comments, and the lines that were comments as a whole.

    Those lines are left empty, so that every other line keeps its number.
    """
    lines = []
    comments = []
    depth = 0
    for number, line in enumerate(LINE_BREAK.split(text), 1):
        mark = COMMENT.match(line)
        if mark:
            comments.append(Row(number, [], line[mark.end() :][:1000]))
            lines.append("")
        elif depth or _LIST_START.match(line):
            lines.append(_list_before_comment(line, depth))
            depth = max(depth + _brackets_left_open(lines[-1]), 0)
        else:
            lines.append(_row_before_comment(line))
    return "\n".join(lines), comments


def _row_before_comment(line: str) -> str:
    numbers = _AFTER_NUMBERS.match(line)
    return line[: numbers.start("mark") - 1] if numbers else _AFTER_TEXT.split(line, 1)[0]


def _list_before_comment(line: str, depth: int) -> str:
    """For a line that starts a list, or starts inside `depth` brackets of one."""
    mark = _IN_LIST.search(line)
    if not mark:
        return _row_before_comment(line)
    before = line[: mark.start()]
    is_inside = depth + _brackets_left_open(before) > 0
    is_just_after = before.rstrip(",; \t").endswith(("]", "}", ")"))
    is_percent = _PERCENTAGES.match(line, max(len(before.rstrip()) - 1, 0))
    is_in_quotes = before.count('"') % 2
    if (is_inside or is_just_after) and not (is_percent or is_in_quotes):
        return before
    return _row_before_comment(line)


def _brackets_left_open(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
