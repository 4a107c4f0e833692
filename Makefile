PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-oldest lint bench same-as clean

demo: .venv/.product
	$(BIN)/scootroute demo

test: .venv/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# With each dependency at the oldest version that pyproject.toml allows. It takes the oldest Python too.
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n '/^dependencies/,/^]/s/^ *"\([a-z-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-oldest/oldest.txt
	.venv-oldest/bin/pip install -c .venv-oldest/oldest.txt -e ".[dev]"
	.venv-oldest/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# All of them, or some: make bench ONLY="routes night"
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

# Check that the working tree behaves exactly as a commit did: make same-as REV=main [ONLY="methods piles"]
REV ?= HEAD
same-as: .venv/.product
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
	git archive --output "$$folder/source.tar" $(REV) scootroute data && tar -xf "$$folder/source.tar" -C "$$folder" && \
	$(BIN)/python -m benchmarks.snapshot record "$$folder/records" $(ONLY) --source "$$folder" && \
	$(BIN)/python -m benchmarks.snapshot compare "$$folder/records" $(ONLY)

clean:
	rm -rf .numba-cache .venv-oldest benchmarks/out

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -e .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -e ".[$*]"
	touch $@ .venv/.product
