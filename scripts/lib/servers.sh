# Starts and stops a private site's MariaDB, PHP-FPM and nginx. Needs DIR.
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
    kill -TERM "$pid"
    kill -CONT "$pid" 2>/dev/null || true
    wait_until "$1 did not stop" is_stopped "$1"
}

sql() {
    mariadb --no-defaults --socket="$DIR/db.sock" --user=root "$@"
}

start_database() {
    ! pid_of mariadb >/dev/null || return 0
    if [ ! -d "$DIR/db/mysql" ]; then
        mariadb-install-db --defaults-file="$DIR/etc/my.cnf" --auth-root-authentication-method=normal --skip-test-db \
            >"$DIR/log/mariadb-install.log" 2>&1 || die "MariaDB could not be set up; see $DIR/log/"
    fi
    setsid mariadbd --defaults-file="$DIR/etc/my.cnf" "$@" </dev/null >>"$DIR/log/mariadb.log" 2>&1 &
    wait_until "MariaDB did not start" sql --execute='SELECT 1'
}

start_web() {
    local ffi=$1 fpm options=()
    fpm=$(command -v "php-fpm$(php -r 'echo PHP_MAJOR_VERSION, ".", PHP_MINOR_VERSION;')" || command -v php-fpm)
    case $ffi in
        true) options=(-d ffi.enable=true) ;;
        off) options=(-d ffi.enable=false) ;;
        preload) options=(-d ffi.enable=preload -d "opcache.preload=$DIR/etc/preload.php" -d "opcache.preload_user=$(id -un)") ;;
        restricted) options=(-d ffi.enable=preload) ;;
    esac
    "$fpm" --allow-to-run-as-root --fpm-config "$DIR/etc/php-fpm.conf" "${options[@]}" \
        </dev/null >>"$DIR/log/php-fpm.log" 2>&1 || die "PHP-FPM did not start; see $DIR/log/"
    nginx -c "$DIR/etc/nginx.conf" -e stderr </dev/null >>"$DIR/log/nginx.log" 2>&1 || die "nginx did not start; see $DIR/log/"
    wait_until "the site does not answer" curl --silent --fail --noproxy '*' --max-time 10 "$(cat "$DIR/url")/wp-login.php"
}
