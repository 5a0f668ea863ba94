PYTHON ?= python3
BIN := .venv/bin
PACKAGES := symbolic numeric proofs cli

.PHONY: verify test lint types wheel bench clean

verify: .venv/.core
	@$(BIN)/twonstream verify
	@$(BIN)/twonstream crosscheck

test: .venv/.dev
	$(BIN)/pytest -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy does not follow setuptools' package-dir, so it reads a tree of links.
types: .venv/.dev
	@mkdir -p build/typing/twonstream
	@for p in $(PACKAGES); do ln -sfn ../../../$$p build/typing/twonstream/$$p; done
	$(BIN)/mypy $(PACKAGES:%=-p twonstream.%)

# Build the wheel, install it alone in an empty environment, and run it outside the checkout.
wheel: .venv/.dev
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(BIN)/python -m build --outdir "$$scratch" . > "$$scratch/log" 2>&1 || { cat "$$scratch/log"; exit 1; }; \
	$(PYTHON) -m venv "$$scratch/env"; cd "$$scratch"; \
	env/bin/pip install --quiet *.whl; \
	env/bin/twonstream verify --report report.html

bench: .venv/.dev
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e ".[dev,plot,cluster,peers]"
	@touch $@ .venv/.core
