#include "base/progress.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

struct sap_progress {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t stopping;
    bool stopped;
    const char *doing;
    uint64_t done, total;
};

/* The cursor is left at the start of the line, so that a message overwrites it. */
static void *show_each_second(void *context)
{
    sap_progress *progress = context;
    struct timespec next;
    clock_gettime(CLOCK_MONOTONIC, &next);
    pthread_mutex_lock(&progress->lock);
    for (int seconds = 1;; seconds++) {
        next.tv_sec++;
        while (!progress->stopped &&
               pthread_cond_clockwait(&progress->stopping, &progress->lock, CLOCK_MONOTONIC, &next) == 0)
            continue;
        if (progress->stopped) {
            fputs(seconds > 1 ? "\033[K" : "", stderr);
            break;
        }
        if (progress->total)
            fprintf(stderr, "\033[K%d s: %.40s (%" PRIu64 " of %" PRIu64 ")\r", seconds, progress->doing,
                    progress->done + 1, progress->total);
        else
            fprintf(stderr, "\033[K%d s: %.40s\r", seconds, progress->doing);
    }
    pthread_mutex_unlock(&progress->lock);
    return NULL;
}

sap_progress *sap_progress_start(sap_arena *arena)
{
    if (!isatty(STDERR_FILENO))
        return NULL;
    sap_progress *progress = SAP_NEW(arena, sap_progress, 1);
    *progress =
        (sap_progress){.lock = PTHREAD_MUTEX_INITIALIZER, .stopping = PTHREAD_COND_INITIALIZER, .doing = ""};
    return pthread_create(&progress->thread, NULL, show_each_second, progress) == 0 ? progress : NULL;
}

void sap_progress_say(sap_progress *progress, const char *doing, uint64_t done, uint64_t total)
{
    if (!progress)
        return;
    pthread_mutex_lock(&progress->lock);
    progress->doing = doing;
    progress->done = done;
    progress->total = total;
    pthread_mutex_unlock(&progress->lock);
}

void sap_progress_stop(sap_progress *progress)
{
    if (!progress)
        return;
    pthread_mutex_lock(&progress->lock);
    progress->stopped = true;
    pthread_cond_signal(&progress->stopping);
    pthread_mutex_unlock(&progress->lock);
    pthread_join(progress->thread, NULL);
}
