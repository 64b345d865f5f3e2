/* MFSS, straight on the wire of docs/programs.md: transmit one message, and buffer the rest until it is ACKed.
 *
 * A packet is a message, or null for an ACK. No request then holds a nested object, so a search for a key is all the
 * parsing that this program needs. */

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_MESSAGES = 256, LONGEST_STRING = 255 };

/* The messages that are not yet ACKed. Only the first has been transmitted. */
static struct {
    long to;
    char message[LONGEST_STRING + 1];
} unacked[MOST_MESSAGES];
static size_t count;

static char request[4096];

static void die(const char *problem) {
    fprintf(stderr, "mfss: %s: %s\n", problem, request);
    exit(1);
}

/* Where the value of a key starts, or the first item of a list. */
static const char *value(const char *key) {
    char pattern[32];
    snprintf(pattern, sizeof pattern, "\"%s\":", key);
    const char *found = strstr(request, pattern);
    if (!found) die("a key is missing");
    found += strlen(pattern);
    return found + strspn(found, " [");
}

static long number(const char *key) { return strtol(value(key), NULL, 10); }

/* Returns whether the value is a string. */
static bool string(const char *key, char text[LONGEST_STRING + 1]) {
    return sscanf(value(key), "\"%255[^\"]", text) == 1;
}

static void transmit_first(void) {
    printf(",\"transmit\":[{\"to\":%ld,\"packet\":\"%s\",\"kind\":\"normal\"}]", unacked[0].to, unacked[0].message);
}

static void on_send(void) {
    if (count == MOST_MESSAGES) die("the buffer is full");
    unacked[count].to = number("to");
    string("message", unacked[count].message);
    if (++count == 1) transmit_first();
}

static void on_receive(void) {
    char message[LONGEST_STRING + 1];
    if (string("packet", message)) {
        printf(",\"deliver\":[\"%s\"]", message);
        printf(",\"transmit\":[{\"to\":%ld,\"packet\":null,\"kind\":\"ack\"}]", number("from"));
    } else if (count > 0) {
        memmove(unacked, unacked + 1, --count * sizeof *unacked);
        if (count > 0) transmit_first();
    }
}

static void print_state(void) {
    printf(",\"state\":{\"unacked\":[");
    for (size_t i = 0; i < count; i++) {
        /* The first has left, and any ACK will do for it, so nothing of it decides the future. */
        if (i == 0) printf("\"transmitted\"");
        else printf(",[%ld,\"%s\"]", unacked[i].to, unacked[i].message);
    }
    printf("]}");
}

int main(void) {
    char tag[LONGEST_STRING + 1] = "", type[LONGEST_STRING + 1] = "";
    while (fgets(request, sizeof request, stdin)) {
        string("type", type);
        bool is_hello = strcmp(type, "hello") == 0;
        if (is_hello) string("tag", tag);

        printf("%s {\"id\":%ld", tag, number("id"));
        if (strcmp(type, "init") == 0 || strcmp(type, "restart") == 0) count = 0;
        if (strcmp(type, "send") == 0) on_send();
        if (strcmp(type, "receive") == 0) on_receive();
        if (is_hello) printf(",\"name\":\"mfss-c\",\"symmetric\":true");
        else print_state();
        printf("}\n");
        /* The checker may be waiting for this reply before it asks again. */
        fflush(stdout);
    }
    return 0;
}
