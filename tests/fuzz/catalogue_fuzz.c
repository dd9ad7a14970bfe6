#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_labels((sap_file){.reader = &sap_sas7bcat_reader}, (sap_slice){(const char *)data, size});
    return 0;
}
