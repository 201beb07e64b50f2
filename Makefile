# Each target makes the virtual environment that it needs.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS = Scripts
else
PYTHON ?= python3
SCRIPTS = bin
endif
VENV ?= .venv
BIN = $(VENV)/$(SCRIPTS)
INSTALL = -m pip install --quiet --disable-pip-version-check --no-compile
# OpenCV's contrib wheel, which has the peers, overwrites the plain one: it gets its own environment.
PEERS = .venv-benchmark

.PHONY: sample test test-slow lint lint-page benchmark dust-model subtitles-model

sample: $(VENV)/installed
	mkdir -p out
	$(BIN)/inpaint run sample_images/astronaut-scratched.png --mask sample_images/masks/astronaut-scratched.png \
		-o out/astronaut.png --compare out/astronaut-compared.png --overwrite

# The test processes already use every core. They start the command many times, which is slow with no bytecode.
PYTEST = PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -q
test: $(VENV)/installed-test
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/installed-test
	$(PYTEST) -m slow

lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The editor's page. This alone needs Node.js.
lint-page:
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings
	npx --yes --package typescript@7.1.2 tsc --project jsconfig.json

benchmark: $(PEERS)/installed
	$(if $(PHOTOS),,$(error Name a folder of photos: make benchmark PHOTOS=folder))
	$(PEERS)/$(SCRIPTS)/python -m benchmarks.photos "$(PHOTOS)"

# These download their pictures and fonts with apt-get, so they need Debian 12. One that is stopped goes on from its checkpoint.
subtitles-model: $(VENV)/installed-train
	$(BIN)/python -m training subtitles build/subtitles inpaint/finders/subtitles/weights.onnx

dust-model: $(VENV)/installed-train
	$(BIN)/python -m training dust build/dust inpaint/finders/dust/weights.onnx
	$(BIN)/python -m training cracks build/dust inpaint/finders/dust/cracks.onnx

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python $(INSTALL) -e .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python $(INSTALL) -e ".[$*]"
	touch $@

$(PEERS)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(PEERS)
	$(PEERS)/$(SCRIPTS)/python $(INSTALL) -e ".[plots]" scikit-image
	$(PEERS)/$(SCRIPTS)/python -m pip uninstall --quiet --yes opencv-python-headless
	$(PEERS)/$(SCRIPTS)/python $(INSTALL) opencv-contrib-python-headless
	touch $@
