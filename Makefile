MAGO := target/tools/mago
SHELL_SCRIPTS := .ci/run scripts/build scripts/demo scripts/setup scripts/site scripts/translations scripts/lib/*.sh scripts/site-files/wp

.PHONY: demo demo-stop build test lint test-rust test-wordpress test-browser format generate tools
.NOTPARALLEL:

demo:
	@scripts/demo .demo

demo-stop:
	@scripts/site down .demo

build:
	@scripts/build

test: lint test-rust test-wordpress test-browser

lint: tools
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	npx eslint .
	npx tsc
	scripts/translations --check
	shellcheck --external-sources $(SHELL_SCRIPTS)
	$(MAGO) format --check
	$(MAGO) lint --minimum-fail-level=note
	$(MAGO) analyze --minimum-fail-level=note php-bridge

# Includes the drift check of include/tallystick.h.
test-rust: tools
	cargo test --release --locked

# Includes the C caller, which needs a database. FILTER=name runs some of the tests.
test-wordpress: tools build
	phpunit --configuration tests/phpunit.xml $(if $(FILTER),--filter '$(FILTER)')

test-browser: tools build
	npx playwright test --config tests/browser $(if $(FILTER),--grep '$(FILTER)')

format: tools
	cargo fmt
	$(MAGO) format

generate: tools
	TALLYSTICK_GENERATE=1 cargo test --release --locked --test generated
	scripts/translations

tools:
	@scripts/setup test
