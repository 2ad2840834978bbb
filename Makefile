MAGO := target/tools/mago
SHELL_SCRIPTS := .ci/run $(shell find scripts -maxdepth 1 -type f) scripts/lib/*.sh scripts/site-files/wp

.PHONY: demo demo-stop build dist dist-all test lint test-rust test-wordpress test-simulation test-browser test-matrix test-plugins simulate soak fuzz bench format generate tools
.NOTPARALLEL:

demo:
	@scripts/demo .demo

demo-stop:
	@scripts/site down .demo

build:
	@scripts/build

dist:
	@scripts/dist

dist-all:
	@scripts/dist --all

test: lint test-rust test-wordpress test-simulation test-browser

lint: tools
	scripts/check-layout
	cargo fmt --check
	cargo clippy --locked --all-targets --features fuzzing -- -D warnings
	test -z "$$(gofmt -l tests/go)"
	GO111MODULE=off GOPATH=/usr/share/gocode go vet tests/go/check.go
	mkdir -p target/lint && sed -n '/^<script/,/^<\/script>/{//!p}' php-bridge/check.html >target/lint/check.mjs
	npx eslint --stdin --stdin-filename=php-bridge/check.mjs <target/lint/check.mjs
	npx eslint .
	npx tsc
	scripts/translations --check
	shellcheck --external-sources $(SHELL_SCRIPTS)
	$(MAGO) format --check
	$(MAGO) lint --minimum-fail-level=note
	$(MAGO) analyze --minimum-fail-level=note php-bridge

# Includes the drift check of include/tallystick.h.
test-rust: tools
	cargo test --locked

# Includes the C caller, which needs a database. FILTER=name runs some of the tests.
test-wordpress: tools build
	$(if $(FILTER),phpunit --configuration tests/phpunit.xml --filter '$(FILTER)',scripts/phpunit-halves)

test-simulation:
	$(MAKE) simulate SEED=5,6 STEPS=50 SHORTEN=0

test-browser: tools build
	npx playwright test --config tests $(if $(FILTER),--grep '$(FILTER)')

# The tests again, on the other servers. RUNS='apache browser' chooses some runs, and FILTER some tests.
test-matrix: tools build
	FILTER='$(FILTER)' scripts/test-matrix $(RUNS)

# PLUGINS=folder,folder names the other plugins, and PEERS the other logs, which docs/developer/building.md lists.
test-plugins: tools build
	PLUGINS='$(PLUGINS)' PEERS='$(PEERS)' phpunit --configuration tests/phpunit.xml --testsuite plugins $(if $(FILTER),--filter '$(FILTER)')

# SEED=1,2 STEPS=200, or REPLAY='…'. docs/developer/simulation.md has the other choices.
simulate: tools build
	@php tests/simulation/run.php

soak: tools build
	php tests/soak/run.php

# PARTS=requests,calls runs some; PEERS=folder,folder adds other plugins; RUNS=1 is quicker; EARLIER=folder compares imports.
bench: tools build
	PARTS='$(PARTS)' PEERS='$(PEERS)' RUNS='$(RUNS)' EARLIER='$(EARLIER)' php benches/run.php

# SECONDS for each parser.
fuzz:
	@scripts/fuzz $(SECONDS)

format: tools
	cargo fmt
	$(MAGO) format

generate: tools
	TALLYSTICK_GENERATE=1 cargo test --locked --test generated
	scripts/translations

tools:
	@scripts/setup test
