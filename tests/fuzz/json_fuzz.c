#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_file((sap_file){.reader = &sap_dataset_json_reader}, (sap_slice){(const char *)data, size});
    return 0;
}
