.PHONY: run build test lint

# Opens the window. `make run ARGS="clip.mp4 --invert"` passes arguments on.
run:
	@scripts/install-system-packages build window
	cargo run --release --locked -- $(ARGS)

build:
	@scripts/install-system-packages build
	cargo build --release --locked

# Needs no display.
test:
	@scripts/install-system-packages build
	cargo test --locked

lint:
	@scripts/install-system-packages build
	cargo fmt --check
	cargo clippy --locked --all-targets --features bench -- -D warnings
	cargo clippy --locked --all-targets --no-default-features -- -D warnings
