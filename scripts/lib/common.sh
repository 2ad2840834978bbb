# Shared by the scripts. Source it.
# shellcheck shell=bash disable=SC2034

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${TALLYSTICK_CACHE:-${XDG_CACHE_HOME:-${HOME:-}/.cache}/tallystick}

# Automattic's npm package carries both WordPress and WP-CLI.
STUDIO_VERSION=1.22.0
STUDIO_SHA256=eca448e9240e391045441f79541268fcccbd78169dfb6cf04b3c3d304492e661
STUDIO=$CACHE/wp-studio-$STUDIO_VERSION
OLDEST_WORDPRESS=$CACHE/wordpress-debian-themed
MAGO_VERSION=1.29.0
MAGO=$CACHE/mago-$MAGO_VERSION/bin/mago

# Debian keeps the servers outside an ordinary user's PATH.
PATH=$PATH:/usr/sbin:/sbin

say() {
    printf '%s\n' "$*" >&2
}

die() {
    say "$(basename "$0"): $*"
    exit 1
}
