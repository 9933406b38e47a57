"""A sweep's LaTeX holds its numbers, its warnings, and its user's text made harmless."""

import re

import pytest

import spdecore
from spdecore.numerals import supported_digits
from spdecore.sweeps.sweep import Sweep, plan_of

QUICK = {"samples": 300, "engine": "numpy", "progress": False}


def body(text):
    rows = text.split("\\hline\n")[2].splitlines()
    return [row.removesuffix(r" \\").split(" & ") for row in rows]


def test_each_cell_has_its_digits_and_its_warnings():
    found = spdecore.sweep(vary={"epsilon": [0.1, 0.05], "modes": [1, 100]}, horizon=2, **QUICK)
    text = found.to_latex()
    assert r"$\varepsilon$ & $N = 1$ & $N = 100$ \\" in text
    assert [row[0] for row in body(text)] == ["$0.1$", "$0.05$"]
    codes = dict(re.findall(r"mathrm\{(\w)\}\}\$ Warning: ([\w-]+)", text))
    assert codes
    cells = [cell for row in body(text) for cell in row[1:]]
    for cell, result in zip(cells, found, strict=True):
        digits, power = re.match(r"\$([\d.]+) \\times 10\^\{(-\d+)\}", cell).groups()
        assert len(digits) - 1 == supported_digits(result.log10_probability, result.relative_error)
        assert float(f"{digits}e{power}") == pytest.approx(result.probability, rel=0.05, abs=0)
        marks = "".join(re.findall(r"mathrm\{(.*?)\}", cell)).replace(",", "")
        assert {codes[mark] for mark in marks} == {warning.code for warning in result.warnings}


def test_text_is_escaped_and_a_cell_with_no_number_says_so():
    vary = {"alpha": ["[1, 4]", "π*k^2"]}
    found = spdecore.sweep(vary=vary, modes=2, epsilon=0.05, horizon=1, scheme="standard", **QUICK)
    rows = body(Sweep(plan_of(found), {0: found[0]}).to_latex())
    assert rows[0][0].startswith("{")
    assert rows[0][1].startswith("no exit")
    assert rows[1] == [r"{$\pi$$*$k\^{}2}", "--"]


def test_each_published_table_has_its_quantity():
    text = spdecore.sweep(table="3,5", samples=1, engine="numpy", progress=False).to_latex()
    assert re.findall(r"% Table (\d)", text) == ["3", "5"]
    assert text.count("Exit probability") == text.count("Relative error per sample") == 1
    assert text.isascii()
