# Starts and stops a private site's database, PHP-FPM and web server. Needs DIR, and install.sh.
# shellcheck shell=bash

free_port() {
    # Below the range that the kernel hands to outgoing connections.
    # shellcheck disable=SC2016
    php -r 'do { $port = random_int(20000, 32000); } while (!@stream_socket_server("tcp://127.0.0.1:$port")); echo $port;'
}

# A pid counts only while it names a process of this site: the number may have been reused.
pid_of() {
    local pid
    pid=$(cat "$DIR/run/$1.pid" 2>/dev/null) || return 1
    grep -qaF "$DIR/etc/" "/proc/$pid/cmdline" 2>/dev/null && echo "$pid"
}

wait_until() {
    local what=$1 tries=600
    shift
    until "$@" >/dev/null 2>&1; do
        ((tries -= 1)) || die "$what; see $DIR/log/"
        sleep 0.1
    done
}

is_stopped() {
    ! pid_of "$1"
}

stop_server() {
    local pid
    pid=$(pid_of "$1") || return 0
    kill -TERM "$pid" 2>/dev/null || is_stopped "$1" >/dev/null || as_root kill -TERM "$pid"
    kill -CONT "$pid" 2>/dev/null || true
    wait_until "$1 did not stop" is_stopped "$1"
}

sql() {
    mariadb --no-defaults --socket="$DIR/db.sock" --user=root "$@"
}

# From DIR/parts/PART where the site has that, and else the system's.
program() {
    local part=$1 name=$2
    if [ -e "$DIR/parts/$part" ]; then echo "$DIR/parts/$part/bin/$name"; else command -v "${3:-$name}"; fi
}

start_database() {
    ! pid_of database >/dev/null || return 0
    local server install defaults=--defaults-file=$DIR/etc/my.cnf
    if [[ $(cat "$DIR/run/database") = mysql-* ]]; then
        server=$(program database mysqld)
        install=("$server" "$defaults" --initialize-insecure)
    else
        server=$(program database mariadbd)
        install=("$(program database mariadb-install-db)" "$defaults" --auth-root-authentication-method=normal --skip-test-db)
        [ ! -e "$DIR/parts/database" ] || install+=(--force "--basedir=$DIR/parts/database")
    fi
    [ -d "$DIR/db/mysql" ] || "${install[@]}" >"$DIR/log/database-install.log" 2>&1 ||
        die "the database could not be set up; see $DIR/log/"
    setsid "$server" "$defaults" "$@" </dev/null >>"$DIR/log/database.log" 2>&1 &
    wait_until "the database did not start" sql --execute='SELECT 1'
}

# A server that is to run as another user is started by root.
start_server() {
    local name=$1 start=(env "PHPRC=$DIR/etc/php-web.ini" PHP_INI_SCAN_DIR=)
    shift
    [ "$WEB_USER" = "$(id -un)" ] || start=(as_root "${start[@]}")
    "${start[@]}" "$@" </dev/null >>"$DIR/log/$name.log" 2>&1 || die "$name did not start; see $DIR/log/"
}

start_web() {
    if [ "$WEB" = apache ]; then
        start_server apache "$(program php apache2)" -f "$DIR/etc/apache.conf"
    else
        start_server php-fpm "$(program php php-fpm "php-fpm$PHP")" --allow-to-run-as-root --fpm-config "$DIR/etc/php-fpm.conf"
        start_server nginx "$(command -v nginx)" -c "$DIR/etc/nginx.conf" -e stderr
    fi
    wait_until "the site does not answer" curl --silent --fail --noproxy '*' --max-time 10 "$(cat "$DIR/url")/wp-login.php"
}
