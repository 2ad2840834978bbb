# Builds for other systems than this one, and installs the tools for that on first use. Source it after install.sh.
# A platform is a processor, with -musl after it unless it has glibc: aarch64, x86_64-musl.
# shellcheck shell=bash

OLDEST_GLIBC=2.17

# Zig is the C compiler and the linker, as it carries the symbols of every glibc and of musl.
ZIG_VERSION=0.15.2
ZIGBUILD_VERSION=0.24.1
ZIG=$CACHE/zig-$ZIG_VERSION-zigbuild-$ZIGBUILD_VERSION
export ZIG_GLOBAL_CACHE_DIR=$ZIG/cache ZIG_LOCAL_CACHE_DIR=$ZIG/cache

# For a target that rustup has not installed. Debian keeps only the last revision of a version.
DEBIAN_RUST_VERSION=1.96
DEBIAN_RUST=$CACHE/rust-web-$DEBIAN_RUST_VERSION

fill_zig() {
    say "Downloading zig $ZIG_VERSION and cargo-zigbuild $ZIGBUILD_VERSION (from PyPI, 100 MB) into $CACHE"
    python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip
    PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
        --only-binary=:all: --target result "ziglang==$ZIG_VERSION" "cargo-zigbuild==$ZIGBUILD_VERSION" >&2
}

fill_debian_rust() {
    say "Downloading Debian's Rust $DEBIAN_RUST_VERSION and the source of its standard library (150 MB) into $CACHE"
    local archive packages=({rustc-web,rust-web-src,libstd-rust-web-dev,"libstd-rust-web-$DEBIAN_RUST_VERSION"}"=$DEBIAN_RUST_VERSION.*" libllvm22)
    install_packages libedit2 libffi8 libxml2 libz3-4 libzstd1
    { apt-get download -qq "${packages[@]}" || { as_root apt-get update -qq && apt-get download -qq "${packages[@]}"; }; } >&2 ||
        die "Debian has no rustc-web $DEBIAN_RUST_VERSION here. Add the target with rustup, or change the version in scripts/lib/cross.sh."
    for archive in *.deb; do
        dpkg-deb --extract "$archive" result || return 1
    done
    cat >result/rustc <<RUSTC
#!/bin/sh
usr=\${0%/*}/usr
LD_LIBRARY_PATH=\$usr/lib/$(gcc -print-multiarch):\$usr/lib exec "\$usr/bin/rustc" "\$@"
RUSTC
    chmod +x result/rustc
}

rust_target() {
    case $1 in
        *-musl) echo "${1%-musl}-unknown-linux-musl" ;;
        *) echo "$1-unknown-linux-gnu" ;;
    esac
}

# cross_cc PLATFORM ARGUMENTS
cross_cc() {
    local target=$1-linux-gnu.$OLDEST_GLIBC
    [[ $1 != *-musl ]] || target=${1%-musl}-linux-musl
    cached "$ZIG" fill_zig
    "$ZIG/ziglang/zig" cc -target "$target" -dynamic "${@:2}"
}

# cross_cargo PLATFORM TARGET_FOLDER COMMAND ARGUMENTS
cross_cargo() {
    local target options=() settings=(CARGO_INCREMENTAL=0 "CARGO_ZIGBUILD_ZIG_PATH=$ZIG/ziglang/zig" "CARGO_ZIGBUILD_CACHE_DIR=$ZIG/cache")
    target=$(rust_target "$1")
    cached "$ZIG" fill_zig
    if [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
        cached "$DEBIAN_RUST" fill_debian_rust
        settings+=("RUSTC=$DEBIAN_RUST/rustc" RUSTC_BOOTSTRAP=1)
        options+=(-Zbuild-std=std)
    fi
    case $1 in
        # A library that PHP loads must share PHP's musl.
        *-musl) settings+=(RUSTFLAGS=-Ctarget-feature=-crt-static) ;;
        *) target+=.$OLDEST_GLIBC ;;
    esac
    env "${settings[@]}" "$ZIG/bin/cargo-zigbuild" "${@:3}" --target "$target" --target-dir "$2" "${options[@]}" >&2
}
