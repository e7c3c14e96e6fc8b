PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo setup test lint packages pins registers

demo: .venv/base.stamp
	$(BIN)/ivwatch demo

setup: .venv/dev.stamp

# The tests start many interpreters, which would each compile the project again.
test: setup
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

# $(call check_board,BOARD,PORT): main.py and a board, against that port's own modules.
check_board = MYPYPATH=.venv/stubs/$(2):boards:boards/$(1) $(BIN)/mypy \
	--cache-dir .mypy_cache/$(2) firmware/main.py boards/$(1)/board.py boards/drivers

lint: setup .venv/stubs/rp2 .venv/stubs/esp32
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(call check_board,pico2_boost,rp2)
	$(call check_board,esp32s3_module,esp32)

# Write each package.json from the files that are there.
packages: setup
	$(BIN)/python -m ivwatch_tools.image.packages

# Write docs/registers.md and the vendor model from the firmware's table.
registers: setup
	$(BIN)/python -m ivwatch_tools.device.sunspec

# Record the versions now in .venv as the ones that set-up installs.
pins:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ivwatch needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/base.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	$(BIN)/python -m ivwatch_sim.runtimes.wasm
	@touch $@ .venv/base.stamp

# The ports' stubs describe the same modules differently, so each has a folder.
.venv/stubs/%: | $(BIN)/python
	$(INSTALL) --target $@ micropython-$*-stubs==1.29.0.post1 micropython-stdlib-stubs==1.29.0.post2
