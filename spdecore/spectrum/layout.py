"""Which of a sheet's columns hold α and λ: by name if there is a header, or else by order."""

import re

import numpy as np

from ..arrays import Floats
from ..errors import quoted
from .names import (
    CONTRARY,
    SCALING,
    SPACED_NAME,
    Role,
    may_be_noise,
    mentions,
    names_values,
    role_of,
)
from .numerals import ELLIPSIS
from .printouts import MATRIX
from .sheets import (
    MAX_PREAMBLE,
    Column,
    Entry,
    Row,
    Sheet,
    is_numeral,
    read_numbers,
    refusal,
    rough_values,
    split,
    why_no_number,
)

_MAX_COLUMNS = 50
_ADD_HEADER = "Add a header row, such as alpha or alpha,lambda or k,alpha,lambda."
_NAME_THEM = "Name the eigenvalues alpha and the noise strengths lambda"
_PROSE = re.compile(r"[^\W\d_]{3}.*?[\W\d_][^\W\d_]{3}|(?:\b[^\W\d_] ){4}")
# What R, MATLAB and spreadsheets put above a column that has no name.
_PLACEHOLDER = re.compile(r"x|values?|data|(?:v|var|column ?)1|[\w. ]+=|\*{3}.*", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{3}")
_LEAD_IN = re.compile(r"^\s*(?:columns?|fields|format)\s*[:=]", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|1/[a-z]+|s\^?-1|s⁻¹|Hz")
_SUMMARY = re.compile(r"(?:totals?|sum|mean|average|trace|min|max):?", re.IGNORECASE)
# Columns that would change the spectrum unless they hold this one value throughout.
_NEUTRAL = {
    Role.IMAGINARY: (0, "the eigenvalue is complex. The spectrum must be real."),
    Role.MULTIPLICITY: (1, "multiplicities are not read. Repeat the row once for each mode."),
}


def find_columns(sheet: Sheet) -> list[Column]:
    """The column of α, and then that of λ if there is one."""
    rows = sheet.rows
    if not rows:
        raise refusal("The file holds no numbers. Give one eigenvalue on each row.")
    if len(rows) <= 3 and _start_with_names(rows):
        return _across([row.filled()[0] for row in rows], rows, 1, sheet.notes)
    titles, header, rows = _divide(sheet)
    aside = sheet.comments | {row.line: row.source or row.text() for row in titles}
    above = sorted(n for n, text in aside.items() if n < rows[0].line and text.strip())
    prose = {n: aside[n] for n in above[-MAX_PREAMBLE:]}
    aside |= {row.line: row.text() for row in rows if not is_numeral(row.filled()[0])}
    for line, text in aside.items():
        is_gap = line > rows[0].line and ELLIPSIS.match(text.strip()) and not _WORD.search(text)
        if is_gap or SCALING.search(text):
            raise refusal(f"Row {line}: {quoted(text.strip())} {why_no_number(text)}")
    if titles:
        more = f", and {len(titles) - 1} more below it" if len(titles) > 1 else ""
        first = titles[0]
        sheet.notes.append(
            f"Row {first.line}, {quoted(first.text())}, was skipped as a title{more}."
        )
    if len(rows[0].filled()) == 1:
        taken = {row.line for row in sheet.rows} | sheet.comments.keys()
        gap = next((n for n in range(rows[0].line, rows[-1].line) if n not in taken), None)
        if gap or (header and rows[0].line - 1 not in taken and "=" not in header.text()):
            # In a single column, an empty row cannot be told from a missing value.
            gap = gap or rows[0].line - 1
            sheet.notes.append(f"Empty rows among the values were skipped, such as row {gap}.")
    if header:
        return _under(header, rows, sheet)
    return _without_header({row.line: len(row.filled()) for row in titles}, prose, rows, sheet)


def _start_with_names(rows: list[Row]) -> bool:
    """Whether the rows are like 'alpha,1,4,9'."""
    filled = [row.filled() for row in rows]
    return any(names_values(first) for first, *_ in filled) and all(
        role_of(first) and any(map(is_numeral, rest)) for first, *rest in filled
    )


def _across(names: list[Entry], rows: list[Row], skip: int, notes: list[str]) -> list[Column]:
    lists = [_trimmed(row)[skip:] for row in rows]
    longest = max(map(len, lists))
    columns = [
        Column(f"row {quoted(name)}", entries + [""] * (longest - len(entries)), row.line)
        for name, entries, row in zip(names, lists, rows, strict=True)
    ]
    return _by_name(names, columns, rows[0].line, notes)


def _trimmed(row: Row) -> list[Entry]:
    filled = [n for n, entry in enumerate(row.entries) if entry != ""]
    return row.entries[filled[0] : filled[-1] + 1]


def _divide(sheet: Sheet) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the header if there is one, and the rows of data."""
    rows, spaced = sheet.rows, sheet.delimiter == " "
    top = rows[:MAX_PREAMBLE]
    numeric = [all(map(is_numeral, row.filled())) for row in top]
    start = numeric.index(True) if any(numeric) else len(top)
    header = None
    for n, row in enumerate(top):
        if header and is_numeral(row.filled()[0]):
            break
        if any(map(is_numeral, row.filled())) or (n > start and not spaced):
            continue
        first = n + 1
        while first < min(len(rows) - 1, n + 4) and _continues_header(rows[first], spaced):
            first += 1
        below = rows[first : first + 1]
        names = _names(row.source, rows[n + 1 : first], below) if spaced else row.entries
        # A solver's log may hold numbers above its table, but not rows like the table's.
        alike = (r for r, x in zip(top[:n], numeric, strict=False) if x and below)
        if any(map(names_values, names)) and not any(
            len(r.entries) == len(below[0].entries) for r in alike
        ):
            header = rows[:n] + rows[n + 1 : first], Row(row.line, names), rows[first:]
            if first > n + 1:
                break
    if header:
        titles, named, data = header
        if not data:
            raise refusal(f"Row {named.line}: there are no numbers below the header. Add them.")
        is_report = sheet.delimiter in (" ", "|") and len(data[0].filled()) > 1
        return titles, named, _before_footer(data, sheet.notes) if is_report else data
    # Whatever does not read as prose may be a mistyped first row, so it stays with the data.
    start = start if any(numeric) else 0
    count = next((n for n in range(start) if not _is_title(rows[n])), start)
    return rows[:count], None, rows[count:]


def _is_title(row: Row) -> bool:
    if not all(isinstance(entry, str) for entry in row.entries) or is_numeral(row.filled()[0]):
        return False
    return bool(_PLACEHOLDER.fullmatch(row.text()) or _PROSE.search(row.text()))


def _continues_header(row: Row, spaced: bool) -> bool:
    """Whether the row holds units, or the second halves of names."""
    words = [str(entry) for entry in row.filled()]
    if any(map(is_numeral, row.filled())) or any(map(mentions, words)):
        return False
    if spaced and any(role_of(word) or _UNIT.fullmatch(word) for word in words):
        return True
    # 'kg' beside '-' is a unit, but 'n/a' is a missing value.
    is_short = all(
        _UNIT.fullmatch(w) or re.fullmatch(r"-|%|(?![nN])[^\W\d]{1,3}", w) for w in words
    )
    return is_short and (any(map(_UNIT.fullmatch, words)) or (len(words) > 1 and "-" in words))


def _readings(text: str) -> list[tuple[list[Entry], bool]]:
    """The ways to divide a line into names, and whether each is surely no sentence."""
    # SLEPc calls the eigenvalue k.
    text = re.sub(r"^\s*k(?=\s+\|\|[AT])", "eigenvalue ", _LEAD_IN.sub("", text)).strip()
    ways = [(split(text, mark), f"{mark} " not in text) for mark in ";\t|," if mark in text]
    ways.append((re.split(r"\s{2,}|\t", text), True))
    aligned = "  " in text or "\t" in text or '"' in text
    ways.append(([name.strip('"') for name in SPACED_NAME.findall(text)], aligned))
    return [([name for name in names if name], sure) for names, sure in ways]


def _names(text: str, continued: list[Row], rows: list[Row]) -> list[Entry]:
    """A name for each column, if the line is a header that has α or λ in it; or else none."""
    width = len(rows[0].filled()) if rows else 0
    indexed = width > 1 and rough_values(rows[0].filled()[:1])[0] in (0, 1)
    readings = [
        names
        for names, sure in _readings(text)
        if any(map(names_values, names))
        # 'Energy eigenvalues' is a title.
        and (
            sure
            or (all(map(role_of, names)) and ("," in text or role_of(names[0]) is not Role.OTHER))
        )
    ]
    for names in readings:
        if len(names) == width:
            return names
    for names in readings:
        roles = [role_of(name) for name in names]
        # In a solver's report, one name after the eigenvalue may span several columns.
        if indexed and roles[0] is Role.INDEX and Role.LAMBDA not in roles and len(names) < width:
            at = roles.index(Role.ALPHA) + 1
            if re.search(r"\(real\) \(imag", " ".join(r.text() for r in continued), re.IGNORECASE):
                names = [*names[:at], "imag", *names[at:]]
            if names[at:] and all(roles[:at]):
                return [*names, *names[-1:] * (width - len(names))]
    known = (names for names in readings if all(map(role_of, names)))
    return next(known, next((n for n in readings if len(n) + indexed == width), []))


def _before_footer(rows: list[Row], notes: list[str]) -> list[Row]:
    """The rows of a report's table, without the prose and the other tables that follow it."""
    shape = [is_numeral(entry) for entry in rows[0].filled()]

    def is_data(row: Row) -> bool:
        numerals = [is_numeral(entry) for entry in row.filled()]
        return [n for n, x in enumerate(numerals) if x] == [n for n, x in enumerate(shape) if x]

    end = next((n for n, row in enumerate(rows) if not is_data(row)), 0)
    if not end or not _PROSE.search(rows[end].text()) or ELLIPSIS.match(rows[end].text()):
        return rows
    # A row that starts as the others do is a faulty mode, and no footer.
    if rows[end].filled()[0] == str(end + 1) or (
        len(rows[end].filled()) == len(shape) and rows[end].line == rows[end - 1].line + 1
    ):
        return rows
    counted = counts_modes([row.filled()[0] for row in rows[:end]])
    for row in filter(is_data, rows[end:]):
        names_above = (_names(r.source, [], [row]) for r in rows[end : end + MAX_PREAMBLE])
        if not counted or any(names_above) or row.filled()[0] == str(end + 1):
            raise refusal(
                f"Row {rows[end].line}: {quoted(rows[end].text())} interrupts the values, which "
                f"go on in row {row.line}. Keep one table in the file, with no text inside it."
            )
        break
    notes.append(f"The table ends above row {rows[end].line}; the rest of the file was not used.")
    return rows[:end]


def _columns(rows: list[Row], header: Row) -> tuple[list[Entry], list[Column]]:
    """The names and the columns, leaving out those that are empty throughout."""
    positions = {n for row in [header, *rows] for n, entry in enumerate(row.entries) if entry != ""}
    if len(positions) > _MAX_COLUMNS:
        raise refusal(
            f"Row {rows[0].line}: the table has more than {_MAX_COLUMNS} columns. Give one mode "
            "on each row, or start each row with its name, alpha or lambda."
        )
    lines = [row.line for row in rows]
    names = {n: header.at(n) for n in sorted(positions)}
    return list(names.values()), [
        Column(f"column {quoted(name) if name else n + 1}", [row.at(n) for row in rows], lines)
        for n, name in names.items()
    ]


def _under(header: Row, rows: list[Row], sheet: Sheet) -> list[Column]:
    if len(header.filled()) == len(rows) == 1 and len(rows[0].filled()) > 2:
        return _across(header.filled(), rows, 0, sheet.notes)
    # R and printed data frames leave out the index column's name, and its delimiter too.
    # With commas, the same shape can come from a decimal comma.
    if (
        sheet.delimiter != ","
        and header.entries[0] != ""
        and all(len(row.filled()) == len(header.entries) + 1 for row in rows)
        and counts_modes([row.entries[0] for row in rows])
    ):
        header = Row(header.line, ["", *header.entries])
    return _by_name(*_columns(rows, header), header.line, sheet.notes)


def _without_header(
    titles: dict[int, int], prose: dict[int, str], rows: list[Row], sheet: Sheet
) -> list[Column]:
    first, notes = rows[0], sheet.notes
    numbered = first.entries in (["", "0"], ["", "0", "1"], ["", 0], ["", 0, 1])
    if numbered and rows[1:] and counts_modes([row.entries[0] for row in rows[1:]]):
        notes.append(f"Row {first.line} was skipped as a row of column numbers.")
        rows, first = rows[1:], rows[1]
    if all(isinstance(entry, str) and not is_numeral(entry) for entry in first.filled()):
        raise refusal(
            f"Row {first.line}: {quoted(first.text())} is not a number or a known header. "
            f"Correct it if it is a value. {_NAME_THEM} if it is a header."
        )
    for line, text in reversed(prose.items()):
        if names := _names(text, [], rows):
            return _under_comment(Row(line, names), rows, notes)
    if len(rows) == 1 and len(first.filled()) > 1:
        found, width = [_single_row(first, notes)], 1
    else:
        columns = _columns(rows, Row(0, []))[1]
        width = len(columns)
        for column in columns:
            # A short row is an empty cell, but one long row would put the blame on all the others.
            filled = [n for n, entry in enumerate(column.entries) if entry != ""]
            if 2 * len(filled) <= len(rows) and filled[0] > 0:
                raise refusal(
                    f"{column.show(filled[0])} is in a column that the rows above leave empty. "
                    "Give every row the same columns."
                )
        for line in list(prose)[-1:]:
            _check_no_names(line, prose[line], width, titles.get(line) == width)
        found = by_order(columns, notes, _ADD_HEADER)
    for line, text in prose.items():
        if _contradicts(text, width, len(found) > 1, line in titles):
            raise refusal(
                f"Row {line}: {quoted(text.strip())} leaves it ambiguous where α and λ are. "
                f"{_ADD_HEADER}"
            )
    if found[1:] and set(mentions(" ".join(prose.values()))) == {Role.ALPHA}:
        notes.append(f"λ was taken from {found[1].label}, which the file does not name.")
    return found


def _under_comment(header: Row, rows: list[Row], notes: list[str]) -> list[Column]:
    names = header.entries
    if len(names) == len(rows) == 1:
        return _across(names, rows, 0, notes)
    columns = _columns(rows, Row(0, []))[1]
    # In '#,alpha,lambda' the comment mark is itself the name of the index.
    if len(columns) == len(names) + 1 and counts_modes(columns[0].entries):
        notes.append("The first column was read as the mode number.")
        names = ["", *names]
    if len(names) != len(columns):
        raise refusal(
            f"Row {header.line}: the comment names {len(names)} of the columns, but there are "
            f"{len(columns)}. {_ADD_HEADER}"
        )
    columns = [
        Column(f"column {quoted(name)}", column.entries, column.lines) if name else column
        for name, column in zip(names, columns, strict=True)
    ]
    return _by_name(names, columns, header.line, notes)


def _check_no_names(line: int, text: str, width: int, fills_row: bool) -> None:
    """Refuse to read by order the columns that the line above them calls something else."""
    has_word = _WORD.search(text) is not None
    for names, sure in _readings(text):
        if len(names) != width or re.search(r" [0-9]|:", text):
            continue
        other = role_of(text) is Role.OTHER and Role.OTHER in map(role_of, names)
        if width == 1:
            is_header = other and len(SPACED_NAME.findall(text.strip(" ="))) == 1
        else:
            is_header = other or ("=" not in text and (fills_row or (sure and has_word)))
        if is_header:
            raise refusal(
                f"Row {line}: {quoted(text.strip())} is not a known header, so it is ambiguous "
                f"which column is named for the eigenvalues. {_NAME_THEM}."
            )


def _contradicts(text: str, width: int, has_noise: bool, is_title: bool) -> bool:
    """Whether a line above the numbers speaks against reading them by order."""
    roles = mentions(text)
    if not has_noise:
        return Role.LAMBDA in roles and is_title
    if Role.ALPHA in roles and Role.LAMBDA in roles:
        return roles[0] is Role.LAMBDA
    return bool(CONTRARY.search(text)) or any(
        names_values(names[-2]) or (names_values(names[-1]) and may_be_noise(str(names[-2])))
        for names, _ in _readings(text)
        if len(names) == width
    )


def _single_row(row: Row, notes: list[str]) -> Column:
    entries = _trimmed(row)
    could_be_one_mode = len(entries) == 2
    if len(entries) == 3 and counts_modes(entries[:1]):
        # 1, 4, 9 is far more often three eigenvalues than k, α and λ.
        values = rough_values(entries)
        could_be_one_mode = values[0] == 0 or bool(np.any(values[1:] < values[:-1]))
        notes.append(f"Row {row.line} was read as three eigenvalues, not as k, α and λ.")
    if could_be_one_mode and all(map(is_numeral, entries)):
        raise refusal(
            f"Row {row.line}: {quoted(row.text())} is ambiguous: it may be one mode or a list "
            "of eigenvalues. Add a header row such as alpha,lambda, or give each eigenvalue "
            "a row of its own."
        )
    return Column(f"row {row.line}", entries, row.line)


def _by_name(
    names: list[Entry], columns: list[Column], line: int, notes: list[str]
) -> list[Column]:
    found: dict[Role, Column] = {}
    unused: list[tuple[str, Column]] = []
    for name, column in zip(names, columns, strict=True):
        role = role_of(name)
        if name == "" and column is columns[0]:
            values = rough_values(column.entries)
            is_index = np.all(values == np.floor(values)) and len(set(values)) == len(values)
            role = Role.INDEX if is_index else None
        if role is None or role is Role.OTHER or (role is Role.INDEX and role in found):
            unused.append((str(name), column))
        elif found.setdefault(role, column) is not column:
            raise refusal(
                f"Row {line}: {found[role].label} and {column.label} both stand for "
                f"{role.value}. {_NAME_THEM}, once each."
            )
    if Role.ALPHA not in found:
        raise refusal(
            f"Row {line}: {found[Role.LAMBDA].label} stands for the noise strengths, and no "
            f"column is named for the eigenvalues. {_NAME_THEM}."
        )
    alpha, lam = found[Role.ALPHA], found.get(Role.LAMBDA)
    # COMSOL lists the eigenvalues a second time, as lambda.
    if lam and lam.entries[1:] and lam.entries == alpha.entries and "eig" in alpha.label.lower():
        notes.append(f"Not used: {found.pop(Role.LAMBDA).label}, which repeats the eigenvalues.")
    for role, (neutral, problem) in _NEUTRAL.items():
        if role in found and (wrong := rough_values(found[role].entries) != neutral).any():
            raise refusal(f"{found[role].place(int(wrong.argmax()))}: {problem}")
    if (index := found.get(Role.INDEX)) and not counts_modes(index.entries):
        numbered = [is_numeral(entry) for entry in index.entries]
        # A row without a number among rows with one is likely to be a total.
        if any(numbered) and not all(numbered):
            place = index.show(numbered.index(False))
            raise refusal(f"{place} is not a mode number. Number the row, or delete it.")
        _check_no_summary(index)
        notes.append(f"The modes were numbered afresh: {index.label} does not count from 0 or 1.")
    for title, column in unused:
        _check_no_summary(column)
        at = next((n for n, entry in enumerate(column.entries) if is_numeral(entry)), None)
        # A decimal comma among comma-separated values spills into a column with no name.
        if at is not None and not title:
            raise refusal(
                f"{column.show(at)} has no name above it in row {line}. Name the column or "
                "remove it; with decimal commas, put semicolons between columns."
            )
        if at is not None and Role.LAMBDA not in found and may_be_noise(title):
            raise refusal(
                f"Row {line}: {column.label} is not a known name, and may hold the noise "
                "strengths. Rename it lambda if it does, or remove it."
            )
    if unused:
        notes.append(f"Not used: {', '.join(dict.fromkeys(c.label for _, c in unused))}.")
    return [found[role] for role in (Role.ALPHA, Role.LAMBDA) if role in found]


def _check_no_summary(column: Column) -> None:
    for index, entry in enumerate(column.entries):
        if isinstance(entry, str) and _SUMMARY.fullmatch(entry):
            raise refusal(f"{column.show(index)} is not a mode. Delete the row.")


def counts_modes(entries: list[Entry]) -> bool:
    """Whether the entries are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    values = np.sort(rough_values(entries))
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def by_order(columns: list[Column], notes: list[str], fix: str) -> list[Column]:
    """α and λ among columns with no names. `fix` ends the message if their order cannot tell."""
    first, *rest = columns
    if not rest:
        return columns
    if len(columns) == len(first.entries) and rough_values(rest[-1].entries[:1])[0] == 0:
        raise refusal(f"{first.place(0)}: {MATRIX}")
    if len(rest) > 2:
        raise refusal(
            f"{rest[2].place(0)}: there are {len(columns)} columns and no names to tell "
            f"which are α and λ. {fix}"
        )
    values, is_index = rough_values(first.entries), counts_modes(first.entries)
    if len(rest) == 2 and not is_index:
        # An entry that is no number at all has a more exact message.
        read_numbers([first], "", [])
        wrong = np.argmax(values != (values[0] != 0) + np.arange(len(values)))
        raise refusal(
            f"{first.place(int(wrong))}: the layout is ambiguous, because the first of three "
            f"columns does not count the modes from 0 or 1. {fix}"
        )
    if len(rest) == 2:
        if rough_values([column.entries[0] for column in columns]).tolist() == [0, 1, 2]:
            notes.append("The first row, 0, 1, 2, was read as a mode and not as column numbers.")
        columns = rest
    elif is_index and values.min() == 0:
        # α cannot be zero, so a count from 0 is the one case that settles itself.
        notes.append(f"As {first.label} counts from 0, it was read as the mode number.")
        return rest
    elif is_index or _nearly_counts(values):
        raise refusal(
            f"{first.place(0)}: the layout is ambiguous, because {first.label} counts up in "
            f"ones. The file may hold k and α, or α and λ. {fix}"
        )
    alpha, lam = (np.abs(rough_values([c.entries[0], c.entries[-1]])) for c in columns)
    if alpha[1] <= alpha[0] and lam[1] > lam[0]:
        notes.append(
            f"α was taken from {columns[0].label}, although it is {columns[1].label} that grows. "
            "Check that α and λ are not swapped."
        )
    return columns


def _nearly_counts(values: Floats) -> bool:
    """Whether the values could be mode numbers from which some rows were deleted."""
    steps = np.diff(np.sort(values))
    whole = np.all((values >= 0) & (values == np.floor(values)))
    return bool(whole and 2 * np.count_nonzero(steps == 1) > len(steps))
