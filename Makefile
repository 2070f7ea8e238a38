CITY ?= sample
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

WHERE = --city "$(CITY)" $(if $(DATA),--data "$(DATA)")
FROM = $(if $(INPUTS),--inputs "$(INPUTS)")
IS_OFFLINE = $(if $(filter-out 0,$(OFFLINE)),--offline)

.PHONY: help install scores serve nightly models evaluate test lint types docs

help: ## List these targets
	@awk -F':.*## ' '/^[a-z]+:.*## / {printf "make %-9s %s\n", $$1, $$2}' Makefile

install: $(INSTALLED) ## Create .venv from the pinned versions [TORCH_INDEX=URL]

scores: $(INSTALLED) ## Score a city [CITY=delhi INPUTS=DIR DATA=DIR AS_OF=DATE OFFLINE=1 FORCE=1]
	@$(BIN)/saferoutes scores $(WHERE) $(FROM) $(IS_OFFLINE) $(if $(AS_OF),--as-of "$(AS_OF)") $(if $(filter-out 0,$(FORCE)),--force)

serve: $(INSTALLED) ## Serve the map and the API [CITY DATA PORT]
	@$(BIN)/saferoutes serve $(WHERE) $(if $(PORT),--port "$(PORT)")

nightly: $(INSTALLED) ## Score the city every night [CITY INPUTS DATA OFFLINE]
	@$(BIN)/saferoutes schedule $(WHERE) $(FROM) $(IS_OFFLINE)

models: $(INSTALLED) ## Train the city's own place recogniser [CITY INPUTS DATA BASE=MODEL]
	@$(BIN)/saferoutes train ner $(WHERE) $(FROM) $(if $(BASE),--base "$(BASE)")

evaluate: $(INSTALLED) ## Compare the routing algorithms on the city's last run [CITY DATA]
	@$(BIN)/saferoutes evaluate routes $(WHERE)

test: $(INSTALLED) ## Run the tests
	$(BIN)/pytest -n 2 --dist loadfile

lint: $(INSTALLED) ## Check the style of all code
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow the mapping of top-level folders into one package, so it reads an installed copy.
types: $(INSTALLED) ## Check the source's types
	rm -rf build/lib build/types/saferoutes*
	$(BIN)/pip install --quiet --no-deps --no-compile --upgrade --target build/types .
	cd build/types && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p saferoutes

docs: $(INSTALLED) ## Write the generated pages again: settings and data dictionary
	$(BIN)/python docs/generate.py

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "saferoutes needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	@echo "Installing into .venv. The first time takes a few minutes."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(if $(TORCH_INDEX),@$(BIN)/pip install --quiet --no-deps --index-url "$(TORCH_INDEX)" -c constraints.txt torch torchvision)
	@$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	@touch $@
