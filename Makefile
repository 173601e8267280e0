.PHONY: run build deb windows test test-python lint bench

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
VENV := $(TARGET)/venv
CHECKED := --release --locked --config .cargo/checked.toml

# Opens the window. `make run ARGS="clip.mp4 --invert"` passes arguments on.
run:
	@scripts/install-system-packages build window
	cargo run --release --locked -- $(ARGS)

build:
	@scripts/install-system-packages build
	cargo build --release --locked

# Makes target/deb/formiscope_VERSION_ARCH.deb.
deb: build
	@scripts/install-system-packages deb
	scripts/build-deb "$(TARGET)/release/formiscope" "$(TARGET)/deb"

# Makes target/windows/formiscope-VERSION-windows-x86_64.zip.
windows:
	@scripts/install-system-packages build windows
	scripts/build-windows

# Needs no display.
test:
	@scripts/install-system-packages build
	cargo test $(CHECKED) --lib
	cargo test --release --locked --test '*'
	cargo test --release --locked --doc

# Builds the extension into a virtual environment of its own.
test-python:
	@scripts/install-system-packages build python
	test -x "$(VENV)/bin/pip" || python3 -m venv "$(VENV)"
	"$(VENV)/bin/python" -m pip install --quiet 'pip>=25.1'
	"$(VENV)/bin/python" -m pip install --quiet --group test
	"$(VENV)/bin/ruff" check
	"$(VENV)/bin/ruff" format --check
	"$(VENV)/bin/mypy"
	VIRTUAL_ENV="$(VENV)" "$(VENV)/bin/maturin" develop $(CHECKED)
	"$(VENV)/bin/pytest" --quiet

lint:
	@scripts/install-system-packages build python
	cargo fmt --check
	cargo clippy --locked --all-targets --all-features -- -D warnings
	cargo clippy --locked --all-targets --no-default-features -- -D warnings

# Wants an idle machine. `make bench ARGS="video opencv"` runs only those sections.
bench:
	@scripts/bench $(ARGS)
