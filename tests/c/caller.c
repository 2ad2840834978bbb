/* A C program that uses the library as a host would. Its one argument is the `site` JSON. */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "tallystick.h"

static const char *site;
static int checks;

static void require(int holds, const char *what, const char *reply) {
    if (!holds) {
        fprintf(stderr, "expected %s, got %s\n", what, reply);
        exit(1);
    }
    checks++;
}

/* Checks a reply's status and text, and frees it. */
static void expect(TallystickStatus status, TallystickBuffer *reply, TallystickStatus wanted, const char *text) {
    const char *json = (const char *)reply->data;
    require(status == wanted && strlen(json) == reply->len && strstr(json, text) != NULL, text, json);
    tallystick_free(reply);
    require(reply->data == NULL && reply->len == 0, "an emptied buffer", "a full one");
    tallystick_free(reply);
}

/* The request gets a block of exactly its length, with no NUL, so that valgrind sees any overread. */
static void call_raw(const char *name, const char *text, TallystickStatus wanted, const char *answer) {
    size_t length = strlen(text);
    char *request = memcpy(malloc(length + !length), text, length);
    TallystickBuffer reply;
    TallystickStatus status = name ? tallystick_call(name, request, length, &reply) : track_asset_activity(request, length, &reply);
    free(request);
    expect(status, &reply, wanted, answer);
}

/* A null name stands for track_asset_activity. */
static void call(const char *name, const char *members, TallystickStatus wanted, const char *answer) {
    size_t size = strlen(site) + strlen(members) + sizeof "{\"site\":}";
    char *request = malloc(size);
    snprintf(request, size, "{\"site\":%s%s}", site, members);
    call_raw(name, request, wanted, answer);
    free(request);
}

#define CHANGE(value) ",\"args\":{\"asset_id\":42,\"action\":\"field_change\",\"field_name\":\"status\",\"old_value\":\"Active\",\"new_value\":" value "}"

static void bad_pointers_and_sizes(void) {
    TallystickBuffer reply;
    expect(track_asset_activity(NULL, 10, &reply), &reply, TALLYSTICK_STATUS_BAD_REQUEST, "the request is a null pointer");
    expect(tallystick_call(NULL, "{}", 2, &reply), &reply, TALLYSTICK_STATUS_BAD_REQUEST, "name is a null pointer");
    expect(track_asset_activity("{}", ((size_t)128 << 20) + 1, &reply), &reply, TALLYSTICK_STATUS_TOO_LARGE, "the limit is 134217728");
    expect(track_asset_activity("{}", SIZE_MAX, &reply), &reply, TALLYSTICK_STATUS_TOO_LARGE, "the limit is 134217728");
    require(track_asset_activity("{", 1, NULL) == TALLYSTICK_STATUS_BAD_REQUEST, "a status without a reply", "another");
    tallystick_free(NULL);
}

static void broken_requests(void) {
    call_raw(NULL, "", TALLYSTICK_STATUS_BAD_REQUEST, "EOF");
    call_raw(NULL, "{\"site\":{\"prefix\":\"wp_", TALLYSTICK_STATUS_BAD_REQUEST, "EOF");
    call_raw(NULL, "\xff\xfe", TALLYSTICK_STATUS_BAD_REQUEST, "not understood");
    call_raw(NULL, "{}", TALLYSTICK_STATUS_BAD_REQUEST, "missing field `site`");
    call_raw(NULL, "{\"site\":{\"database\":{\"user\":\"u\",\"name\":\"n\"},\"prefix\":\"a`b\",\"state_dir\":\"/\"}}", TALLYSTICK_STATUS_BAD_REQUEST, "site.prefix");
    call_raw("\xff", "{}", TALLYSTICK_STATUS_BAD_REQUEST, "not UTF-8");
    call("no_such_call", "", TALLYSTICK_STATUS_BAD_REQUEST, "no call named");
    call(NULL, ",\"args\":{\"asset_id\":0,\"action\":\"x\"}", TALLYSTICK_STATUS_BAD_REQUEST, "asset_id must be a post id");
    call(NULL, ",\"args\":{\"asset_id\":1,\"action\":\"x\",\"colour\":1}", TALLYSTICK_STATUS_BAD_REQUEST, "unknown field `colour`");
}

static void too_deep_a_request(void) {
    enum { DEPTH = 100000 };
    static const char opening[] = ",\"args\":{\"asset_id\":1,\"action\":\"x\",\"new_value\":";
    static char members[sizeof opening + 2 * DEPTH + 1];
    char *value = stpcpy(members, opening);
    memset(value, '[', DEPTH);
    memset(value + DEPTH, ']', DEPTH);
    value[2 * DEPTH] = '}';
    call(NULL, members, TALLYSTICK_STATUS_BAD_REQUEST, "recursion limit");
}

/* The next write to the library's connection raises SIGPIPE, which this program does not ignore. */
static void break_the_connection(void) {
    int broken = 0;
    for (int descriptor = 3; descriptor < 64; descriptor++) {
        broken += shutdown(descriptor, SHUT_WR) == 0;
    }
    require(broken == 1, "one connection", "another number");
}

#define RECORD "{\"id\":42,\"type\":\"asset\",\"post_status\":\"publish\",\"title\":\"Switch\",\"meta\":{\"client\":[\"9\"],\"ip_address\":[\"192.0.2.1\"]}}"
#define KEEPER ",\"args\":{\"viewer\":{\"id\":7,\"capabilities\":[\"tallystick_view_all_records\",\"tallystick_open_vault\",\"tallystick_edit_vault\"]},\"record\":" RECORD

/* Calls one of the named functions, and leaves its reply to the caller. */
static TallystickStatus ask(TallystickStatus (*function)(const char *, size_t, TallystickBuffer *), const char *members, TallystickBuffer *reply) {
    char request[4096];
    return function(request, (size_t)snprintf(request, sizeof request, "{\"site\":%s%s}", site, members), reply);
}

/* Makes a call that gives a PIN or a token, and copies that out. */
static void fetch_secret(const char *name, const char *members, char secret[65]) {
    char request[4096];
    TallystickBuffer reply;
    TallystickStatus status = tallystick_call(name, request, (size_t)snprintf(request, sizeof request, "{\"site\":%s%s}", site, members), &reply);
    sscanf((const char *)reply.data, "{\"result\":{\"secret\":\"%64[0-9a-f]", secret);
    expect(status, &reply, TALLYSTICK_STATUS_OK, "expires_in");
}

static void projection_and_vault(void) {
    TallystickBuffer reply;
    const char *as_client = ",\"args\":{\"viewer\":{\"id\":3,\"capabilities\":[\"tallystick_view_client_summaries\"],\"clients\":[9]},\"records\":[" RECORD "]}";
    expect(ask(format_asset_for_api, as_client, &reply), &reply, TALLYSTICK_STATUS_OK,
           "[{\"id\":42,\"title\":\"Switch\",\"status\":null,\"asset_type\":null,\"assigned_to_name\":null}]");
    expect(ask(format_asset_for_api, ",\"args\":{\"records\":[" RECORD "]}", &reply), &reply, TALLYSTICK_STATUS_OK, "[null]");
    expect(ask(format_location_for_api, as_client, &reply), &reply, TALLYSTICK_STATUS_OK, "[null]");
    expect(ask(vault_decrypt, ",\"args\":{\"record\":" RECORD "}", &reply), &reply, TALLYSTICK_STATUS_FORBIDDEN, "may not");
    expect(ask(vault_decrypt, KEEPER "}", &reply), &reply, TALLYSTICK_STATUS_LOCKED, "locked");

    char secret[65] = "", members[1024];
    fetch_secret("vault_request_pin", KEEPER "}", secret);
    snprintf(members, sizeof members, KEEPER ",\"pin\":\"%s\"}", secret);
    fetch_secret("vault_unlock", members, secret);
    snprintf(members, sizeof members, KEEPER ",\"token\":\"%s\",\"fields\":{\"label\":\"Console\",\"password\":\"demo\"}}", secret);
    call("vault_add", members, TALLYSTICK_STATUS_OK, "Console");
    expect(ask(vault_decrypt, members, &reply), &reply, TALLYSTICK_STATUS_OK, "\"password\":\"demo\"");
}

int main(int argc, char **argv) {
    require(argc == 2, "the site as the one argument", "others");
    site = argv[1];
    require(tallystick_abi_version() == TALLYSTICK_ABI_VERSION, "the header's ABI version", "another");

    call("install", "", TALLYSTICK_STATUS_OK, "unsealed_rows");
    call(NULL, ",\"context\":{\"user_id\":7,\"login\":\"demo-c-caller\"}" CHANGE("\"Maintenance\""), TALLYSTICK_STATUS_OK, "\"state\":\"sealed\"");
    call(NULL, CHANGE("\"Active\""), TALLYSTICK_STATUS_OK, "\"state\":\"unchanged\"");
    bad_pointers_and_sizes();
    broken_requests();
    too_deep_a_request();

    call(NULL, ",\"defer\":true" CHANGE("\"deferred\""), TALLYSTICK_STATUS_OK, "\"state\":\"journaled\"");
    call("panic", "", TALLYSTICK_STATUS_INTERNAL, "the caller asked for a panic");
    call(NULL, CHANGE("\"after the panic\""), TALLYSTICK_STATUS_OK, "\"state\":\"sealed\"");
    break_the_connection();
    call(NULL, CHANGE("\"after a lost connection\""), TALLYSTICK_STATUS_OK, "\"state\":\"sealed\"");

    call("count", "", TALLYSTICK_STATUS_OK, "\"count\":4");
    call("show", ",\"args\":{\"seq\":99}", TALLYSTICK_STATUS_NOT_FOUND, "there is no entry 99");
    projection_and_vault();
    call("close", "", TALLYSTICK_STATUS_OK, "\"result\":null");
    printf("%d checks passed\n", checks);
    return 0;
}
