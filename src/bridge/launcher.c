/*
 * The plugin's `tallystick` program. It runs the one that is inside the library, so that the zip holds the core once.
 *
 * It loads the first of these that is there:
 *   1. NAME.so, where it is itself called NAME. The plugin's copies of the two are named so.
 *   2. libtallystick.so in its own folder.
 *   3. The file that the environment names as TALLYSTICK_LIBRARY.
 */

#define _XOPEN_SOURCE 700

#include <dlfcn.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FAILED = 2 };

static const char *find_library(const char *command) {
    static const char name[] = "libtallystick.so";
    static char path[PATH_MAX + sizeof name];
    /* The command comes first: a chroot may have no /proc, and there a program that ld.so was asked to run is ld.so. */
    if (realpath(command && strchr(command, '/') ? command : "/proc/self/exe", path)) {
        if (access(strcat(path, ".so"), F_OK) == 0) {
            return path;
        }
        strcpy(strrchr(path, '/') + 1, name);
        if (access(path, F_OK) == 0) {
            return path;
        }
    }
    const char *named = getenv("TALLYSTICK_LIBRARY");
    return named && *named ? named : NULL;
}

/* The loader maps what a file's headers promise, and gets SIGBUS where the file ends sooner. */
static void report_short_file(int number) {
    static const char message[] = "tallystick: libtallystick.so is damaged, or is still being copied\n";
    (void)number;
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _exit(FAILED);
}

int main(int argc, char **argv) {
    const char *path = find_library(argc > 0 ? argv[0] : NULL);
    if (!path) {
        fputs("tallystick: this program needs libtallystick.so, from the same zip, in its own folder\n", stderr);
        return FAILED;
    }
    signal(SIGBUS, report_short_file);
    void *library = dlopen(path, RTLD_NOW);
    signal(SIGBUS, SIG_DFL);
    int (*run)(char **) = library ? (int (*)(char **))dlsym(library, "tallystick_main") : NULL;
    if (!run) {
        fprintf(stderr, "tallystick: %s\n", dlerror());
        return FAILED;
    }
    signal(SIGPIPE, SIG_IGN);
    return run(argv);
}
