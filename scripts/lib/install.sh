# Installs Debian packages, and fills the cache. Source it after common.sh.
# shellcheck shell=bash

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_packages() {
    command -v dpkg-query >/dev/null || die "this needs Debian or a relative of it, for the packages: $*"
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing these Debian packages: ${missing[*]}"
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Runs a function that fills ./result, and moves that into place only once it is whole.
cached() {
    local target=$1 fill=$2 work
    [ ! -e "$target" ] || return 0
    mkdir -p "$CACHE"
    work=$(mktemp -d "$CACHE/partial.XXXXXX")
    (cd "$work" && mkdir result && "$fill") || { rm -rf "$work"; die "could not prepare $target"; }
    mv -T "$work/result" "$target" || [ -e "$target" ]
    rm -rf "$work"
}

# Unpacks an npm package, or only the named files of it, into ./package.
unpack_npm() {
    local package=$1 sum=$2 archive
    shift 2
    say "Downloading the npm package $package into $CACHE"
    archive=$(npm pack --silent "$package") &&
        echo "$sum  $archive" | sha256sum --check --quiet >&2 &&
        tar -xzf "$archive" --no-same-owner "$@"
}
