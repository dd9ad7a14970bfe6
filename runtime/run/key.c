#include "run/key.h"

#include "base/arguments.h"
#include "base/files.h"
#include "base/sha256.h"

#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

/* A short key could be guessed, and the arms with it. */
enum { SHORTEST_KEY = 16, LONGEST_KEY = 1 << 16 };

static bool draw(sap_log *log, sap_mask_key *key)
{
    if (getentropy(key->bytes, SAP_KEY_SIZE) == 0)
        return true;
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0, "cannot draw a random key: %s", strerror(errno));
    return false;
}

bool sap_read_key(sap_log *log, const char *path, sap_mask_key *key)
{
    *key = (sap_mask_key){.is_kept = path != NULL};
    if (!path)
        return draw(log, key);
    sap_text text = {.arena = log->arena};
    if (!sap_read_whole_file(path, LONGEST_KEY, &text))
        return sap_wrong_call(log, "cannot read the key in %s: %s; --new-key FILE makes one", path,
                              strerror(errno));
    /* An editor or a mail program may change the line's end, which must not change the letters. */
    while (text.length && strchr(" \t\r\n", text.bytes[text.length - 1]))
        text.length--;
    if (text.length < SHORTEST_KEY)
        return sap_wrong_call(log, "the key in %s has fewer than %d characters; --new-key FILE makes one",
                              path, SHORTEST_KEY);
    struct sha256_ctx context;
    sha256_init(&context);
    sha256_update(&context, text.length, (const uint8_t *)text.bytes);
    sha256_digest(&context, SAP_KEY_SIZE, key->bytes);
    return true;
}

const char *sap_keyed_hash(sap_arena *arena, const sap_mask_key *key, const char *sha256)
{
    uint8_t digest[SHA256_DIGEST_SIZE];
    sap_mask_digest(key, sap_format(arena, "sha256:%s", sha256), digest);
    char *text = SAP_NEW(arena, char, BASE16_ENCODE_LENGTH(sizeof digest) + 1);
    base16_encode_update(text, sizeof digest, digest);
    return text;
}

void sap_write_new_key(sap_log *log, const char *path)
{
    sap_mask_key key;
    if (!draw(log, &key))
        return;
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0) {
        sap_wrong_call(log, "cannot make the key %s: %s", path,
                       errno == EEXIST ? "there is such a file, and a key is never replaced"
                                       : strerror(errno));
        return;
    }
    const char *line =
        sap_format(log->arena, "%s\n", sap_sha256_text(log->arena, (const char *)key.bytes, SAP_KEY_SIZE));
    const bool written = sap_write_fully(file, line, strlen(line)) && fsync(file) == 0;
    if (close(file) == 0 && written) {
        printf("Wrote the key %s. Keep it from everybody who is to stay blind.\n", path);
        return;
    }
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0, "cannot write the key %s: %s", path, strerror(errno));
    unlink(path);
}
