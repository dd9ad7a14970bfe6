/* Each tests/fuzz/NAME_fuzz.c is a target for libFuzzer. replay.c runs one on its saved inputs without it. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "data/read/words.h"
#include "sap/plan.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(claim) \
    ((claim) ? (void)0 : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #claim), abort()))

/* Loads the bytes as a file with a column of each type, and surveys them as `sapc init` does. `file` gives
 * the reader and its options. */
void fuzz_file(sap_file file, sap_slice bytes);

/* Reads the bytes for their value labels. */
void fuzz_labels(sap_file file, sap_slice bytes);

/* What reading the bytes in chunks of that size makes and says, its description aside; NULL if they are
 * refused. */
const char *fuzz_digest(sap_arena *arena, sap_file file, sap_slice bytes, size_t chunk_size);

#endif
