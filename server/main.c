#include "api/api.h"
#include "api/request/body.h"

#include <stdio.h>
#include <string.h>

int main(int count, char **arguments) {
    static char body[MAX_BODY_BYTES];
    Call call = {.body = body, .limits = {DEFAULT_MEMORY_BYTES, INFINITY, NULL}};
    while (count == 4 && call.operation < OPERATION_COUNT &&
           strcmp(arguments[1], operation_name(call.operation)) != 0) {
        call.operation++;
    }
    if (count != 4 || call.operation == OPERATION_COUNT || api_init() != NULL ||
        (call.model = model_find(arguments[2])) == NULL) {
        fputs("usage: prioq solve|sweep|size MODEL FILE\n", stderr);
        return 2;
    }
    FILE *file = strcmp(arguments[3], "-") == 0 ? stdin : fopen(arguments[3], "rb");
    if (file == NULL) {
        perror(arguments[3]);
        return 2;
    }
    call.size = fread(body, 1, sizeof body, file);
    Reply reply = api_answer(&call);
    fwrite(reply.body, 1, reply.size, stdout);
    int status = reply.status != 200;
    reply_free(&reply);
    return status;
}
