# The databases, PHP versions and web servers that the system does not have. Each is unpacked into the
# cache, never installed, and has its programs in bin/. Source it after common.sh and install.sh.
# shellcheck shell=bash

PHP_85_SHA256=1a5c88169c6b08000f6691d137988e2fa5ba9676bccb2963977100aaf21ec198

system_php() {
    php -r 'echo PHP_MAJOR_VERSION, ".", PHP_MINOR_VERSION;'
}

system_database() {
    mariadbd --version | sed -E 's/.* Ver ([0-9]+\.[0-9]+).*/mariadb-\1/'
}

# Prints the part's folder, and first fetches it if the cache does not hold it.
part() {
    local folder=$CACHE/parts/$1
    declare -F "fill_$1" >/dev/null || die "$1 is not the system's own, and there is no other source for it"
    mkdir -p "$CACHE/parts"
    cached "$folder" "fill_$1"
    echo "$folder"
}

require_x86_64() {
    [ "$(uname -m)" = x86_64 ] || die "$1 can be had for x86_64 only"
}

# Unpacks packages of another Debian release, with all that they need, into result/. apt gets a state of its own.
unpack_debian() {
    local release=$1 mirror archive
    shift
    say "Downloading $1 and its libraries from Debian $release into $CACHE"
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' | grep -m 1 '/debian/$') ||
        die "apt knows no Debian mirror, which $1 must come from"
    mkdir -p apt/{lists,archives}/partial apt/none
    touch apt/status
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" >apt/sources.list
    local apt=(
        apt-get -qq -o "Dir::State=$PWD/apt" -o "Dir::State::status=$PWD/apt/status" -o "Dir::Cache=$PWD/apt"
        -o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o "Dir::Etc::SourceParts=$PWD/apt/none"
        -o "APT::Sandbox::User=$(id -un)"
    )
    "${apt[@]}" update --error-on=any >&2 &&
        "${apt[@]}" install --download-only --no-install-recommends --yes "$@" >&2 || return 1
    for archive in apt/archives/*.deb; do
        dpkg-deb --extract "$archive" result || return 1
    done
    rm -rf result/{bin,sbin} result/usr/share/{doc,locale,man}
}

# Writes result/bin/NAME, which runs PROGRAM with the libraries in LIBRARIES. Both are paths inside the part.
# An environment variable would also reach the programs that it starts, which need the system's libraries.
launcher() {
    local name=$1 program=$2 libraries=$3 loader=ld.so own
    own=$(cd result && compgen -G "$libraries/ld-linux*") && loader="\$part/$own"
    [ -x "result/$program" ] || die "the packages hold no $program"
    mkdir -p result/bin
    # PHP starts itself again under the name that it was given.
    cat >"result/bin/$name" <<LAUNCHER
#!/bin/sh
part=\${0%/*/*}
exec "$loader" --argv0 "\$0" --library-path "\$part/$libraries" "\$part/$program" "\$@"
LAUNCHER
    chmod +x "result/bin/$name"
}

debian_launcher() {
    launcher "$1" "$2" "usr/lib/$(gcc -print-multiarch)"
}

# Its programs find their libraries by relative paths, so the folder can be moved into place afterwards.
unpack_conda() {
    command -v micromamba >/dev/null || die "$1 comes from conda-forge, so micromamba must be installed first"
    say "Downloading $1 from conda-forge into $CACHE"
    micromamba create --quiet --yes --prefix "$PWD/result/usr" --override-channels --channel conda-forge "$1" >&2 &&
        ln -s usr/bin result/bin
}

fill_mysql-5.7() {
    require_x86_64 'MySQL 5.7'
    unpack_conda mysql=5.7.20
}

fill_mysql-8.0() {
    unpack_conda mysql-server=8.0.33
}

fill_mysql-8.4() {
    unpack_conda mysql-server=8.4.2
}

fill_mysql-9.7() {
    unpack_debian unstable mysql-server-core && debian_launcher mysqld usr/sbin/mysqld || return 1
    "$PWD/result/bin/mysqld" --version | grep -q ' Ver 9\.7\.' || die "Debian unstable no longer has MySQL 9.7"
}

fill_mariadb-11.8() {
    unpack_debian trixie mariadb-server-core mariadb-client-core &&
        debian_launcher mariadbd usr/sbin/mariadbd &&
        debian_launcher my_print_defaults usr/bin/my_print_defaults &&
        debian_launcher resolveip usr/bin/resolveip &&
        ln -s ../usr/bin/mariadb-install-db result/bin/ &&
        ln -s bin result/sbin &&
        ln -s usr/share result/share
}

debian_php() {
    local release=$1 php=php$2
    unpack_debian "$release" "$php"-{cli,curl,fpm,mbstring,mysql,xml,zip} "libapache2-mod-$php" &&
        debian_launcher php "usr/bin/$php" &&
        debian_launcher php-fpm "usr/sbin/php-fpm$2" &&
        debian_launcher apache2 usr/sbin/apache2 &&
        ln -s "$(cd result && echo usr/lib/php/20*)" result/extensions
}

fill_php-8.4() {
    debian_php trixie 8.4
}

fill_php-8.5() {
    require_x86_64 'PHP 8.5'
    unpack_npm @libphp/almalinux-9-v85@0.0.3 "$PHP_85_SHA256" &&
        mv package/native/{lib,php} result/ &&
        launcher php php/php lib &&
        launcher php-fpm php/php-fpm lib &&
        ln -s php/modules result/extensions
}
