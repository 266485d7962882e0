# Needs Python 3.11 to 3.15 and make. docs/contributing.md has the plain commands.
PYTHON ?= python3
JOBS ?= 2
PORT ?= 8000
BIN := .venv/bin
OLD := .venv/oldest/bin
IN_CONTAINER = $(if $(filter 0,$(shell id -u)),--allow-root)
BUILD := $(BIN)/jupyter-book build . --warningiserror --keep-going --nitpick
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
SIDE_BY_SIDE := --numprocesses $(JOBS) --dist loadfile --no-loadscope-reorder

.PHONY: book serve check test test-oldest lab pdf course test-published test-browser \
	bench bench-build bench-quick bench-browser cover refresh survey clean

# PYODIDE=folder embeds a local Pyodide: see docs/browser.md.
book: .venv/book.stamp
	$(BUILD)

serve: book
	$(BIN)/python -m tools.serve $(PORT)

check: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform linux
	$(ONE_THREAD) $(BIN)/pytest $(SIDE_BY_SIDE) -m "not notebooks"

test: check
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(ONE_THREAD) $(BIN)/pytest --numprocesses $(JOBS) -m notebooks
	$(BIN)/pytest $(SIDE_BY_SIDE) --nbval --nbval-current-env $(or $(CHAPTERS),chapters)

# tests/book is about the book's tools, which run on their pins alone.
test-oldest: .venv/oldest.stamp
	$(ONE_THREAD) $(OLD)/pytest $(SIDE_BY_SIDE) --ignore tests/book
	PRMIMO_QUICK=1 $(OLD)/pytest $(SIDE_BY_SIDE) --nbval-lax --nbval-current-env \
		$(or $(CHAPTERS),chapters)

lab: .venv/book.stamp
	$(BIN)/jupyter lab --notebook-dir=. $(IN_CONTAINER) chapters/index.ipynb

# The site comes second, so that it can offer the PDF.
pdf: .venv/book.stamp
	@command -v latexmk >/dev/null && command -v xelatex >/dev/null || \
		{ echo "make pdf needs latexmk and XeLaTeX: see docs/publishing.md"; exit 1; }
	$(BUILD) --builder latex
	cd _build/latex && latexmk -xelatex -interaction=nonstopmode -halt-on-error -quiet book.tex
	$(BUILD)

course: book
	$(BIN)/python -m tools.course

cover: .venv/book.stamp
	$(BIN)/python -m tools.cover

test-published: .venv/test.stamp pdf
	$(BIN)/python -m tools.course
	$(BIN)/pytest $(SIDE_BY_SIDE) tests/published -m "not pyodide" \
		$(if $(SAMPLE),--sample)

test-browser: .venv/test.stamp
	@test -n "$(PYODIDE)" || test "$(PYODIDE_ONLINE)" = 1 || \
		{ echo "make test-browser needs PYODIDE=folder or PYODIDE_ONLINE=1"; exit 1; }
	$(BUILD)
	$(BIN)/pytest --numprocesses $(JOBS) tests/published/test_browser.py \
		$(addprefix --chapter=,$(CHAPTERS))

bench: .venv/book.stamp
	$(BIN)/python -m benchmarks.designs
	$(BIN)/python -m benchmarks.antennas
	$(BIN)/python -m benchmarks.climb
	$(BIN)/python -m benchmarks.site
	$(BIN)/python -m benchmarks.reader
	$(BIN)/python -m benchmarks.checkpoint
	$(BIN)/python -m benchmarks.marker

bench-build: .venv/book.stamp
	$(BIN)/python -m benchmarks.build

bench-quick: .venv/book.stamp
	$(BIN)/python -m benchmarks.notebooks --quick $(CHAPTERS)

bench-browser: .venv/test.stamp
	$(BIN)/python -m benchmarks.browser $(CHAPTERS)

# STALE=1 runs only the notebooks whose code has changed.
refresh: .venv/book.stamp
	$(BIN)/python -m tools.refresh $(if $(filter 1,$(STALE)),--stale) $(CHAPTERS)

# Goes on from the stored files. To run a study afresh, delete its file first.
survey: .venv/book.stamp
	$(ONE_THREAD) $(BIN)/python -m tools.survey --jobs $(JOBS) $(STUDIES)

clean:
	rm -rf _build

.venv/book.stamp: requirements.txt pyproject.toml prmimo_lite/_version.py \
		tools/lab/static/solutions.js
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 16) else "Python 3.11 to 3.15 is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	$(BIN)/python -m tools.lab
	touch $@

.venv/test.stamp: tests/requirements.txt .venv/book.stamp
	$(BIN)/pip install --quiet -r tests/requirements.txt
	touch $@

.venv/oldest.stamp: tests/requirements-oldest.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 13) else "The oldest versions need Python 3.11 or 3.12: try make PYTHON=python3.11")'
	test -x $(OLD)/pip || $(PYTHON) -m venv .venv/oldest
	$(OLD)/pip install --quiet -r tests/requirements-oldest.txt -e ".[plots,dask]"
	touch $@
