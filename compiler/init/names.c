#include "base/decimal.h"
#include "init/init.h"

#include <fnmatch.h>
#include <utf8proc.h>

enum { LONGEST_NAME = 64 };

size_t draft_hint(const char *name, const char *words)
{
    size_t place = 1;
    for (size_t length; *words; words += length + (words[length] == ' '), place++) {
        char word[LONGEST_NAME] = {0};
        length = strcspn(words, " ");
        memcpy(word, words, length < sizeof word ? length : sizeof word - 1);
        if (fnmatch(word, name, FNM_CASEFOLD) == 0)
            return place;
    }
    return 0;
}

bool draft_has_controls(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7F)
            return true;
    return false;
}

/* In lower case and without its accent; '_' if it is not a Latin letter or a digit. */
static char plain_letter(int32_t character)
{
    int32_t parts[8] = {'_'};
    int unused = 0;
    utf8proc_decompose_char(character, parts, SAP_COUNT(parts), UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD,
                            &unused);
    return (char)((parts[0] >= 'a' && parts[0] <= 'z') || (parts[0] >= '0' && parts[0] <= '9') ? parts[0]
                                                                                               : '_');
}

static const char *plain_name(sap_arena *arena, const char *text)
{
    char name[LONGEST_NAME + 1];
    size_t length = 0;
    while (*text && length < LONGEST_NAME) {
        int32_t character = 0;
        const utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)text, -1, &character);
        text += size > 0 ? size : 1;
        const char letter = (char)(size > 0 ? plain_letter(character) : '_');
        if (letter != '_' || (length && (name[length - 1] != '_' || character == '_')))
            name[length++] = letter;
    }
    while (length && name[length - 1] == '_')
        length--;
    name[length] = '\0';
    const bool reserved =
        draft_hint(name, "and or not in between is if then else from over where by yes no missing "
                         "this section note");
    return sap_format(arena, "%s%s%s", !length || sap_is_digit(*name) ? "x" : "", name, reserved ? "_" : "");
}

const char *draft_name(sap_dictionary *taken, const char *text)
{
    return sap_dictionary_add_unique(taken, plain_name(taken->arena, text));
}
