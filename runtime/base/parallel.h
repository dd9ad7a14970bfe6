/* Numbered tasks shared between threads. */
#ifndef SAP_BASE_PARALLEL_H
#define SAP_BASE_PARALLEL_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

enum { SAP_MOST_THREADS = 256 };

typedef void sap_task(void *context, size_t task, size_t worker);

/* The number of workers that sap_parallel may use: at least one, and no more than there are tasks. */
size_t sap_workers(size_t threads, size_t tasks);

/* Runs tasks 0 to `tasks` - 1 and returns when all are done. They start in order, so a task may wait for an
 * earlier one. The caller is worker 0, and takes the share of any thread that cannot start. A call from
 * within a task uses only the threads that the outer call leaves idle. */
void sap_parallel(size_t threads, size_t tasks, sap_task *run, void *context);

/* Starts a joinable thread, on another processor if there is one. False if it cannot start. */
bool sap_start_thread(pthread_t *thread, void *(*run)(void *), void *argument);

/* The processors that this process may use. */
size_t sap_processors(void);

#endif
