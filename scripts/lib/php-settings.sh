# Writes a private site's two php.ini files, of the web server and of WP-CLI. Needs the options of scripts/site.
# shellcheck shell=bash

# In the order in which they depend on each other. PHP has some of them built in, which differs by version.
EXTENSIONS=(opcache mysqlnd pdo xml calendar ctype curl dom exif ffi fileinfo ftp gettext iconv mbstring mysqli pdo_mysql
    phar posix simplexml sockets tokenizer xmlreader xmlwriter zip)

extension_settings() {
    local folder=$DIR/parts/php/extensions name
    [ -e "$folder" ] || folder=$(php -r 'echo PHP_EXTENSION_DIR;')
    echo "extension_dir=$folder"
    for name in "${EXTENSIONS[@]}"; do
        [[ -e $folder/$name.so && " $* " != *" $name "* ]] || continue
        if [ "$name" = opcache ]; then echo zend_extension=opcache; else echo "extension=$name"; fi
    done
}

# PHP's php.ini-production as Debian ships it. Its file for the command line differs in the memory limit.
stock_settings() {
    local file=$DIR/parts/php/usr/lib/php/$PHP/php.ini-production$1
    [ -e "$file" ] || file=/usr/lib/php/$(system_php)/php.ini-production$1
    grep -v -e '^;' -e '^$' "$file"
}

web_settings() {
    # With the last, an edited file takes effect in the next request.
    [ -n "$STOCK" ] || printf '%s\n' "upload_tmp_dir=$DIR/tmp" upload_max_filesize=64M post_max_size=64M opcache.revalidate_freq=0
    case $FFI in
        true) echo ffi.enable=true ;;
        off) echo ffi.enable=false ;;
        preload) printf '%s\n' "opcache.preload=$DIR/etc/preload.php" "opcache.preload_user=$WEB_USER" ;;
    esac
}

# With `plain`, what the options take away or add is left out.
write_php_settings() {
    local without=("${WITHOUT[@]}") added=("${INI[@]}")
    [ "${1:-}" != plain ] || without=() added=()
    {
        stock_settings ''
        extension_settings "${without[@]}"
        web_settings
        printf '%s\n' "${added[@]}"
    } >"$DIR/etc/php-web.ini"
    {
        stock_settings .cli
        extension_settings "${without[@]}"
        echo "auto_prepend_file=$DIR/etc/before-wp-cli.php"
        [ "$FFI" != off ] || echo ffi.enable=false
        printf '%s\n' "${added[@]}"
    } >"$DIR/etc/php-cli.ini"
}
