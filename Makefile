# QGIS imports only under Debian's own Python, which may not be the first on PATH.
PYTHON ?= /usr/bin/python3
VENV := .venv
PACKAGES := qgis python3-qgis qgis-providers python3-scipy python3-gdal python3-matplotlib \
	python3-jinja2 libopenblas0-pthread fonts-dejavu-core
TEST_PACKAGES := python3-venv git poppler-utils xvfb xauth
GSTAT_PACKAGES := r-cran-gstat r-cran-sp
BENCH_PACKAGES := python3-venv time saga $(GSTAT_PACKAGES)
PEERS := build/peers
NO_BLAS ?= build/no-blas
WHEELS ?= build/wheels
STUBS := $(VENV)/numpy-stubs
# Debian 13, which has QGIS 3.40.
SUITE ?= trixie

.PHONY: demo test test-debian test-stacks bench bench-scale bench-cluster bench-import bench-preview experiment calibration averaging-costs \
	automatic-fit walker-lake river prisms barriers means supports variants \
	bench-no-blas lint reference zip packages tools

demo: packages
	$(PYTHON) scripts/demo.py build/demo

test: tools
	$(VENV)/bin/python -m pytest -q -n 2 --dist worksteal $(ARGS)

test-debian:
	sh scripts/on-debian $(SUITE) make test ARGS="$(ARGS)"

test-stacks:
	sh scripts/test-stacks $(ARGS)

bench: packages $(PEERS)/installed
	@sh scripts/install-packages $(BENCH_PACKAGES)
	@SATELLITE="$(SATELLITE)" PYTHONPATH=benchmarks $(PYTHON) benchmarks/speed/peers.py $(ARGS)

bench-scale: packages
	@sh scripts/install-packages time xvfb xauth
	@PYTHONPATH=benchmarks:scripts $(PYTHON) benchmarks/speed/scale.py $(ARGS)

bench-cluster: tools
	@QT_QPA_PLATFORM=offscreen PYTHONPATH=benchmarks $(VENV)/bin/python benchmarks/speed/two_workers.py $(ARGS)

bench-import: packages
	@sh scripts/install-packages time gdal-bin
	@PYTHONPATH=benchmarks:scripts $(PYTHON) benchmarks/speed/large_imports.py $(ARGS)

bench-no-blas: packages
	@sh scripts/install-packages python3-venv python3-dev g++
	@sh scripts/numpy-without-blas $(NO_BLAS)
	@$(PYTHON) -m venv $(WHEELS)
	@$(WHEELS)/bin/python -m pip install -q $$($(NO_BLAS)/bin/python -m pip freeze | grep -E '^(numpy|scipy)==')
	@$(PYTHON) scripts/package.py --folder build/stage >/dev/null
	@OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/stage $(WHEELS)/bin/python benchmarks/speed/without_blas.py \
		$(WHEELS)/bin/python $(NO_BLAS)/bin/python $(ARGS)

bench-preview: packages
	@QT_QPA_PLATFORM=offscreen PYTHONPATH=benchmarks $(PYTHON) benchmarks/speed/preview.py

# mypy needs the package under its real name, so it reads a staged copy.
lint: tools $(STUBS)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(PYTHON) scripts/package.py --folder build/stage
	PYTHONPATH=$(STUBS) $(VENV)/bin/mypy build/stage/mscale scripts
	$(VENV)/bin/python scripts/scan.py build/stage/mscale

reference: packages
	$(PYTHON) scripts/reference.py

pictures: tools
	PYTHONPATH=tests:scripts $(PYTHON) -m testkit.pictures

variants: packages
	@$(PYTHON) scripts/package.py --folder build/stage >/dev/null
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/stage:tests $(PYTHON) benchmarks/variants.py

experiment: packages
	@$(PYTHON) scripts/package.py --folder build/stage >/dev/null
	PYTHONPATH=build/stage $(PYTHON) benchmarks/chapter_4.py

calibration: packages
	@$(PYTHON) scripts/package.py --folder build/stage >/dev/null
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/stage:benchmarks $(PYTHON) benchmarks/calibration/tables.py $(ARGS)

averaging-costs: packages
	QT_QPA_PLATFORM=offscreen PYTHONPATH=benchmarks $(PYTHON) benchmarks/calibration/costs.py

automatic-fit: packages
	@sh scripts/install-packages $(GSTAT_PACKAGES)
	@$(PYTHON) scripts/package.py --folder build/stage >/dev/null
	PYTHONPATH=build/stage $(PYTHON) benchmarks/automatic_fit.py $(ARGS)

walker-lake: packages
	QT_QPA_PLATFORM=offscreen $(PYTHON) benchmarks/walker_lake.py

river: packages
	QT_QPA_PLATFORM=offscreen $(PYTHON) benchmarks/river.py

prisms: packages
	QT_QPA_PLATFORM=offscreen $(PYTHON) benchmarks/prisms.py

barriers: packages
	QT_QPA_PLATFORM=offscreen $(PYTHON) benchmarks/barriers.py $(ARGS)

means: packages
	@$(PYTHON) scripts/package.py --folder build/stage >/dev/null
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/stage:benchmarks:tests $(PYTHON) benchmarks/calibration/means.py

supports: packages
	QT_QPA_PLATFORM=offscreen $(PYTHON) benchmarks/supports.py

zip:
	python3 scripts/package.py

packages:
	@sh scripts/install-packages $(PACKAGES)

tools: packages
	@sh scripts/install-packages $(TEST_PACKAGES)
	@$(MAKE) --no-print-directory -s $(VENV)/installed

$(VENV)/installed: requirements-dev.txt
	$(PYTHON) -m venv --system-site-packages $(VENV)
	$(VENV)/bin/python -m pip install -q -r requirements-dev.txt
	touch $@

$(PEERS)/installed: benchmarks/speed/requirements.txt
	@sh scripts/install-packages python3-venv
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install -q -r $<
	touch $@

# numpy's type stubs change with each release, so mypy reads one release's on every machine.
$(STUBS): | tools
	$(VENV)/bin/python -m pip install -q --no-deps --only-binary :all: --python-version 3.11 \
		--target $@ numpy==1.24.2
