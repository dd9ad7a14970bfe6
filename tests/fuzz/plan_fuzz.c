/* A plan compiles and gives a program, or there is a message that says why not. */
#include "emit/c/emit.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *said = NULL;
    size_t length = 0;
    FILE *messages = open_memstream(&said, &length);
    REQUIRE(messages);
    sap_arena arena = {0};
    const checked_plan *plan = compile_text(&arena, (const char *)data, size, messages);
    REQUIRE(fclose(messages) == 0);
    REQUIRE(plan ? strstr(emit_program(&arena, plan), "main(") : memmem(said, length, "error", 5));
    free(said);
    sap_arena_free(&arena);
    return 0;
}
