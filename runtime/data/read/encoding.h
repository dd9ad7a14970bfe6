/* Text encodings. They are converted here because iconv needs modules that a static program cannot load. */
#ifndef SAP_DATA_READ_ENCODING_H
#define SAP_DATA_READ_ENCODING_H

#include "data/read/words.h"

typedef enum { SAP_ENCODING_UNKNOWN, SAP_UTF8, SAP_UTF16LE, SAP_UTF16BE, SAP_WINDOWS_1252 } sap_encoding;

/* Latin-1 is read as Windows-1252, which has letters where it has only control codes. Plain "utf-16" is
 * little-endian. */
sap_encoding sap_encoding_named(const char *name);
const char *sap_encoding_name(sap_encoding encoding);

bool sap_is_ascii(sap_slice text);

/* The length of the longest start of the text that is valid UTF-8. */
size_t sap_valid_utf8(sap_slice text);

/* Whether text that was decoded from Windows-1252 reads as a Western language does. Other alphabets become
 * runs of accents, and other Latin pages often put signs within words; but some, such as Czech's, can pass.
 */
bool sap_looks_western(sap_slice text);

enum { SAP_MOST_GROWTH = 3 };

/* From UTF-16 or Windows-1252 to UTF-8, at most SAP_MOST_GROWTH times as long; returns the length. Half a
 * character becomes a byte that is not valid UTF-8. */
size_t sap_decode(sap_encoding encoding, sap_slice raw, char *out);

/* How many of the file's bytes gave this text. */
size_t sap_encoded_length(sap_encoding encoding, sap_slice text);

#endif
