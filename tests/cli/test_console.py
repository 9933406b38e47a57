"""Output keeps its meaning on a stream that cannot hold every character."""

import ast
import io
import re
import sys
from pathlib import Path

import pytest

import spdecore
from spdecore.cli import main
from spdecore.cli.console import plain

FEW = "--modes 4 --samples 300"
CASES = [
    (f"estimate {FEW}", 0, r"Probability +\d\.\d+e-10\n.*\d\.\d+e-10 to .*epsilon = 0\.04"),
    (f"estimate {FEW} --scheme scheme2 --kappa 0.95", 0, r"alpha_1/2lambda_1\^2.*kappa = 0\.75"),
    (f"estimate {FEW} --alpha k", 0, r"sum lambda_k\^2/alpha_k diverges"),
    (f"estimate {FEW} --json", 0, r'^\{"format": 1'),
    ("gap --preset reopening", 0, r"lambda_2/lambda_1 below 0\.987.*lambda_k <= lambda_1"),
    (f"sweep --vary epsilon=0.04,0.02 {FEW}", 0, r"\de-10 .*\de-20 "),
    ("--help", 0, "Rare exits"),
    *((f"{name} --help", 0, "Noise level epsilon") for name in ("estimate", "gap", "sweep")),
    ("estimate --epsilon ε", 2, "Error: --epsilon: .* not 'epsilon'"),
    ("gap --ε", 2, "No such option"),
    ("sweep --vary λ=1", 2, "Error: --vary: 'lambda' is not"),
]


def run(words, encoding, monkeypatch):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
    with monkeypatch.context() as patch:
        patch.setenv("COLUMNS", "120")
        patch.setattr(sys, "argv", ["spdecore", *words.split()])
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        with pytest.raises(SystemExit) as ending:
            main()
        sys.stdout.flush(), sys.stderr.flush()
        text = b"".join(stream.buffer.getvalue() for stream in streams).decode(encoding)
    return ending.value.code, text.replace("\r\n", "\n")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(("words", "status", "pattern"), CASES, ids=[case[0] for case in CASES])
def test_nothing_is_lost(words, status, pattern, encoding, monkeypatch):
    found, text = run(words, encoding, monkeypatch)
    assert found == status
    assert re.search(pattern, text, re.S), text
    assert "?" not in text


def test_a_full_encoding_keeps_the_symbols(monkeypatch):
    assert "× 10⁻¹⁰" in run(f"estimate {FEW}", "utf-8", monkeypatch)[1]


def test_every_character_of_a_message_has_a_plain_spelling():
    package, lost = Path(spdecore.__file__).parent, set()
    for path in package.rglob("*.py"):
        if path.relative_to(package).parts[0] in ("plot", "plot_data", "spectrum"):
            continue
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
        lost |= {c for c in set("".join(map(str, texts))) - {"?"} if "?" in plain(c, "ascii")}
    assert not lost


@pytest.mark.parametrize(
    ("text", "written"),
    [("5.6 × 10⁻¹⁰", "5.6e-10"), ("3 × 10²³", "3e23"), ("λ₁₂/λ₁", "lambda_12/lambda_1")],
)
def test_numbers_stay_readable(text, written):
    assert plain(text, "ascii") == plain(text, "cp1252") == written
