PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

# The tests start many interpreters, and each would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint browser bench accuracy oldest pictures generate

run: $(INSTALLED)
	$(BIN)/panel serve dashboard --show

test: browser
	$(BIN)/pytest -n 2 --dist loadscope

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

browser: $(INSTALLED)
	$(BIN)/python -m tests.browser.get_chromium

# Run this on an otherwise idle machine.
bench: browser
	status=0; for name in speed custom assess horizon stiff reaction table3 browser sweeps class; do \
		$(BIN)/python -m tests.benchmarks.bench_$$name || status=1; \
	done; exit $$status

accuracy: $(addprefix accuracy-,studies step stiff_bias coverage trust tables cubics wells moments)

accuracy-%: browser
	$(BIN)/python -m tests.benchmarks.bench_$*

oldest: browser
	$(PYTHON) -m venv build/oldest
	$(BIN)/python -m tests.oldest > build/oldest.txt
	build/oldest/bin/python -m pip install --quiet --requirement build/oldest.txt --editable ".[dev]"
	build/oldest/bin/pytest -n 2 --dist loadscope

pictures: browser
	$(BIN)/python -m tests.browser.take_picture
	$(BIN)/python -m tests.plot.draw_gallery

generate: $(INSTALLED)
	$(BIN)/python -m tests.generate

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[dev]"
	touch $@
