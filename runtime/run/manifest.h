/* manifest.json: what a run was made from and what it wrote. A manifest is the caller's to json_decref. */
#ifndef SAP_RUN_MANIFEST_H
#define SAP_RUN_MANIFEST_H

#include "data/load.h"
#include "data/mask.h"
#include "run/answers.h"
#include "run/json.h"

#define SAP_MANIFEST "manifest.json"

enum { SAP_MANIFEST_VERSION = 2 };

/* The trial, the plan, the program and the options. `kind` is "analysis", "shells", "rehearsal" or "shard".
 */
json_t *sap_manifest_new(sap_arena *arena, const sap_plan *plan, const sap_settings *settings,
                         const char *kind);

void sap_manifest_set_time(sap_arena *arena, json_t *manifest, int64_t time);
void sap_manifest_add_data(sap_arena *arena, json_t *manifest, const char *folder, sap_inputs files,
                           bool synthetic);

/* For a blinded run. A file's size could tell the arms, and so could its plain hash, to a reader who tries
 * each allocation. The sizes go, and the hashes are keyed or, without a kept key, go too. */
void sap_manifest_blind_data(sap_arena *arena, json_t *manifest, const sap_mask_key *key);

void sap_manifest_add_answers(sap_arena *arena, json_t *manifest, const sap_answers *answers);

/* NULL unless the folder holds a manifest of sapc's. */
json_t *sap_manifest_read(sap_arena *arena, const char *folder);

/* The version of sapc that wrote it. */
const char *sap_manifest_release(const json_t *manifest);

/* The member that holds the hash of the data, and of each file: "sha256", "hmac_sha256", or NULL for none. */
const char *sap_data_hash_member(const json_t *manifest);

/* The plain hash of a file that a manifest names; NULL if it cannot be read. */
const char *sap_hash_of_data_file(sap_arena *arena, const char *folder, const char *name);

#endif
