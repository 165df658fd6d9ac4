# make              run every notebook and write build/index.html
# make test         lint, types and tests
# make lab          open the notebooks in JupyterLab
# make data         fetch the public data sets; FROM=folder takes archives from there
# make figures      rerun figures/ with the paper profile on public data
# make publish      copy the finished run in OUT=folder into figures/
# make bench        measure the speed goals; ROWS="rvm help" picks rows, WRITE=yes updates the doc
#
# NB="04 06"        only these notebooks, for make, make figures and make publish
# DATA=folder       run make on your own study; also takes public or simulated
# JOBS=4            notebooks to run at once
# TORCH=no          install without PyTorch; the notebooks that need it are skipped

ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

INSTALLED := .venv/.installed
PIP := $(BIN)/python -m pip --disable-pip-version-check
PUBLISH := $(BIN)/python -m pdrlib.compendium._results._publish

# Every notebook and many tests start Python anew, which would compile the package each time.
unexport PYTHONDONTWRITEBYTECODE

JOBS = 2
OUT = build/paper
NB =
DATA = auto
FROM =
TORCH = yes
ROWS =
WRITE = no

.PHONY: all install test lab data figures publish bench

all: $(INSTALLED)
	$(BIN)/pdrlib reproduce $(NB) --data "$(DATA)" --jobs $(JOBS)

install: $(INSTALLED)

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "pdrlib needs Python 3.11 or later, and '$(PYTHON)' is older or missing." >&2; \
		echo "Name another, as in: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv
ifeq ($(TORCH),no)
	grep -v '^torch==' requirements.lock > .venv/without-torch.lock
	$(PIP) install --requirement .venv/without-torch.lock
else
	@echo "Installing. On Linux, PyTorch brings several GB of CUDA; make TORCH=no leaves it out."
	$(PIP) install --requirement requirements.lock
endif
	$(PIP) install --quiet --no-deps --editable .
	@touch $@

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lab: $(INSTALLED)
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_overview.ipynb

data: $(INSTALLED)
	$(BIN)/pdrlib data fetch $(if $(FROM),--from "$(FROM)")

figures: $(INSTALLED)
	$(BIN)/pdrlib reproduce $(NB) --data public --profile paper --out "$(OUT)" --jobs $(JOBS)
	$(PUBLISH) "$(OUT)" figures $(NB)

publish: $(INSTALLED)
	$(PUBLISH) "$(OUT)" figures $(NB)

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ROWS) $(if $(filter yes,$(WRITE)),--write)
