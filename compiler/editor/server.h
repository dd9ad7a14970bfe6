/* The language server. */
#ifndef EDITOR_SERVER_H
#define EDITOR_SERVER_H

#include <stdbool.h>
#include <stdio.h>

/* Until `exit`, or the end of the input. Returns the protocol's exit status: 0 after `shutdown`, else 1.
 * Without the disk, it knows only the documents that it is sent. */
int serve(int in, FILE *out, bool reads_disk);

#endif
