# Builds, tests and checks visibias. Needs Go, Python 3.11 or later, and make;
# every other tool is fetched at a pinned version. `make help` lists the targets.

PYTHON ?= python3
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/visibias
BINDIR ?= $(if $(PREFIX),$(PREFIX)/bin,$(or $(shell go env GOBIN),$(shell go env GOPATH)/bin))
VERSION := $(shell sed -n 's/^__version__ = "\(.*\)"/\1/p' sdk/python/src/visibias/_version.py)

PLATFORMS := linux_amd64 linux_arm64 darwin_amd64 darwin_arm64
MODULES := . $(patsubst %/go.mod,%,$(wildcard examples/plugins/*/go.mod))
BUILD = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w'
PYTHON_GENERATED := sdk/python/src/visibias/_generated
VENV := $(CURDIR)/.venv
PIP := -m pip install --quiet --disable-pip-version-check

# Tests and benchmarks read nobody's settings.
export VISIBIAS_CONFIG := /dev/null
export VISIBIAS_SITE_CONFIG := /dev/null

# Each Go tool lives in a folder named after its version, outside the tree and
# outside go.mod, which plugin authors inherit.
GOLANGCI_LINT := $(CACHE)/golangci-lint/v2.12.2/golangci-lint
PROTOC_GEN_GO := $(CACHE)/protoc-gen-go/v1.36.12/protoc-gen-go
PROTOC_GEN_GO_GRPC := $(CACHE)/protoc-gen-go-grpc/v1.6.2/protoc-gen-go-grpc
APIDIFF := $(CACHE)/apidiff/v0.0.0-20261211212107-2c960c75c82f/apidiff
go-install = GOBIN="$(@D)" go install $(1)@$(notdir $(@D))

.PHONY: help build install dist test test-go test-python test-long test-compat test-install test-arm64 test-slurm fuzz bench \
	lint lint-go lint-proto lint-python generate reference python-tools

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-12s %s\n", $$1, $$2 }' Makefile

build: ## build ./visibias
	$(BUILD) -o visibias ./cmd/host

install: ## install visibias in Go's bin folder, or in PREFIX/bin
	$(BUILD) -o "$(DESTDIR)$(BINDIR)/visibias" ./cmd/host
	@echo "installed $(DESTDIR)$(BINDIR)/visibias"

# The archives hold the source too, which the manual links to and the example plugins build against.
dist: .venv/ready ## write the Linux and macOS archives and wheels to dist/
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		name=visibias_$(VERSION)_$$platform; \
		target="env GOOS=$${platform%_*} GOARCH=$${platform#*_}"; \
		$$target $(BUILD) -o dist/$$name/visibias ./cmd/host; \
		$$target .venv/bin/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist ./sdk/python; \
		git ls-files -z README.md CITATION.cff 'LICENSE*' docs examples sdk internal cmd core plugins embed.go go.mod go.sum | \
			tar -cf - --null -T - | tar -xf - -C dist/$$name; \
		tar -czf dist/$$name.tar.gz -C dist $$name; \
		rm -r dist/$$name; \
	done
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) visibias* > SHA256SUMS

test: test-go test-python ## run the Go tests, the examples' tests and the Python SDK's tests

# Tests start Python plugins as `python3`, so the environment comes first on PATH.
test-go test-python: export PATH := $(VENV)/bin:$(PATH)

test-go: .venv/ready
	set -e; for module in $(MODULES); do go -C $$module test $(GOTESTFLAGS) ./...; done

test-python: .venv/ready
	.venv/bin/python -m pytest sdk/python examples/plugins scripts

test-long: test-install ## the tests, with the long statistical ones and the installs
	VISIBIAS_LONG=1 $(MAKE) test GOTESTFLAGS='-timeout 0'

test-compat: export PATH := $(VENV)/bin:$(dir $(APIDIFF)):$(PATH)
test-compat: $(APIDIFF) .venv/lint-ready ## hold the tree to each release, built from the git history
	VISIBIAS_COMPAT_CACHE="$(abspath $(CACHE))/compat" go -C compat test -count=1 -timeout 0 $(GOTESTFLAGS)

test-install: ## install the last commit with pip and no Go, in each way, and run it
	PYTHON=$(PYTHON) bash scripts/test-install.sh

test-arm64: ## test the NEON kernels under QEMU (installs it on Debian, as root)
	bash scripts/test-arm64.sh

test-slurm: ## install Slurm and run a study through it (Debian, as root)
	bash scripts/test-slurm.sh

fuzz: ## run each fuzz target for FUZZTIME (5m), or those of FUZZPACKAGES
	bash scripts/fuzz.sh $(FUZZPACKAGES)

bench: .venv-bench/ready ## measure speed against NumPy and other simulators
	.venv-bench/bin/python bench/run.py $(BENCHFLAGS)

lint: lint-python lint-proto lint-go ## run every linter

lint-go: $(GOLANGCI_LINT)
	set -e; for module in $(MODULES) compat; do \
		(cd $$module && "$(GOLANGCI_LINT)" run --allow-serial-runners --config "$(CURDIR)/.golangci.yml" ./...); \
	done

lint-proto: .venv/lint-ready
	.venv/bin/buf lint
	.venv/bin/buf breaking --against sdk/proto/baseline.binpb

lint-python: .venv/lint-ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict sdk/python/src sdk/python/hatch_build.py $(filter-out $(wildcard examples/plugins/*/test_*.py),$(wildcard examples/plugins/*/*.py))
	set -e; for folder in $(sort $(dir $(wildcard scripts/*.py bench/*.py compat/*.py))); do \
		.venv/bin/mypy --strict --ignore-missing-imports $$folder; \
	done

generate: $(PROTOC_GEN_GO) $(PROTOC_GEN_GO_GRPC) .venv/lint-ready .venv-generate/ready ## regenerate the contract's Go and Python code
	PATH="$(dir $(PROTOC_GEN_GO)):$(dir $(PROTOC_GEN_GO_GRPC)):$$PATH" .venv/bin/buf generate
	.venv-generate/bin/python -m grpc_tools.protoc -Isdk/proto --python_out=.venv-generate --pyi_out=.venv-generate \
		visibias/plugin/v1/plugin.proto
	cp .venv-generate/visibias/plugin/v1/plugin_pb2.py $(PYTHON_GENERATED)
	echo '# mypy: disable-error-code="type-arg"' | cat - .venv-generate/visibias/plugin/v1/plugin_pb2.pyi > $(PYTHON_GENERATED)/plugin_pb2.pyi

reference: .venv/ready ## regenerate the tests' expected values with the NumPy reference
	.venv/bin/python scripts/make_ring_reference.py

# The environment alone, so that .ci/run can fetch it beside the others.
python-tools: .venv/lint-ready

# It takes minutes to compile, so conda-forge's build of the same version is taken where micromamba can fetch it.
$(GOLANGCI_LINT):
	command -v micromamba && \
		micromamba create --quiet --yes --prefix "$(@D)/conda" --override-channels --channel conda-forge golangci-lint==$(patsubst v%,%,$(notdir $(@D))) && \
		cp "$(@D)/conda/bin/golangci-lint" "$@" || \
		$(call go-install,github.com/golangci/golangci-lint/v2/cmd/golangci-lint)

$(APIDIFF):
	$(call go-install,golang.org/x/exp/cmd/apidiff)

$(PROTOC_GEN_GO):
	$(call go-install,google.golang.org/protobuf/cmd/protoc-gen-go)

$(PROTOC_GEN_GO_GRPC):
	$(call go-install,google.golang.org/grpc/cmd/protoc-gen-go-grpc)

.venv/ready: sdk/python/requirements/test.txt sdk/python/pyproject.toml sdk/python/hatch_build.py sdk/python/src/visibias/_version.py
.venv-bench/ready: bench/requirements.txt
.venv-generate/ready: sdk/python/requirements/generate.txt
.venv/ready .venv-bench/ready .venv-generate/ready:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python $(PIP) --requirement $(filter %.txt,$^)
	touch $@

.venv/lint-ready: sdk/python/requirements/lint.txt .venv/ready
	.venv/bin/python $(PIP) --requirement $<
	touch $@
