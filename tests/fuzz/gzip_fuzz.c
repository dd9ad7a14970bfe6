/* No mutation survives a checksum. So an input that is not gzip is zipped here, as two members, and must then
 * give what it gives as it is. */
#include "fuzz/fuzz.h"
#include "support/zip.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const sap_slice bytes = {(const char *)data, size};
    const sap_file file = {.reader = &sap_gzipped_text_reader, .separator = size % 3 ? NULL : " "};
    if (!size || *data == 0x1F) {
        fuzz_file(file, bytes);
        return 0;
    }
    sap_arena arena = {0};
    sap_text zipped = {.arena = &arena};
    zip_add_stream(&zipped, (sap_slice){bytes.bytes, size / 2}, true);
    zip_add_stream(&zipped, (sap_slice){bytes.bytes + size / 2, size - size / 2}, true);
    const char *plain = fuzz_digest(&arena, file, bytes, 0);
    const char *unzipped = fuzz_digest(&arena, file, (sap_slice){zipped.bytes, zipped.length}, 1 + size % 40);
    REQUIRE(sap_same(plain, unzipped));
    sap_arena_free(&arena);
    return 0;
}
