/* The key by which a masked run orders its arms, and a blinded one hashes its data. Nothing of it, nor its
 * path, goes into any output. */
#ifndef SAP_RUN_KEY_H
#define SAP_RUN_KEY_H

#include "base/log.h"
#include "data/mask.h"

/* That in the file; with no file, a random one. False, with an error in the log, if there is none to have. */
bool sap_read_key(sap_log *log, const char *path, sap_mask_key *key);

/* The HMAC-SHA-256, in hexadecimal, of "sha256:" and a file's hash. */
const char *sap_keyed_hash(sap_arena *arena, const sap_mask_key *key, const char *sha256);

/* Writes a random key to a new file that only its owner can read. */
void sap_write_new_key(sap_log *log, const char *path);

#endif
