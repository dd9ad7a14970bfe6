#include "base/parallel.h"

#include <sched.h>
#include <stdatomic.h>

typedef struct {
    sap_task *run;
    void *context;
    size_t tasks;
    atomic_size_t next;
    atomic_int *idle; /* processors, which the outermost job shares with those that its tasks start */
} job;

typedef struct {
    job *job;
    size_t number;
    pthread_t thread;
} worker;

static _Thread_local atomic_int *idle_around; /* while this thread is in a task */

static bool run_next(job *shared, size_t number)
{
    const size_t task = shared->next++;
    if (task < shared->tasks)
        shared->run(shared->context, task, number);
    return task < shared->tasks;
}

static void *work(void *argument)
{
    const worker *self = argument;
    idle_around = self->job->idle;
    while (run_next(self->job, self->number))
        continue;
    ++*idle_around;
    return NULL;
}

/* Linux may leave a new thread behind its parent until the next tick, which is much of a small trial's run.
 * So it is barred from the parent's processor while it starts. */
static bool start_elsewhere(pthread_t *thread, void *(*run)(void *), void *argument)
{
    cpu_set_t allowed;
    pthread_attr_t placed;
    const int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0 || pthread_attr_init(&placed) != 0)
        return false;
    cpu_set_t others = allowed;
    CPU_CLR(here, &others);
    const bool started = CPU_COUNT(&others) &&
                         pthread_attr_setaffinity_np(&placed, sizeof others, &others) == 0 &&
                         pthread_create(thread, &placed, run, argument) == 0;
    pthread_attr_destroy(&placed);
    if (started)
        pthread_setaffinity_np(*thread, sizeof allowed, &allowed);
    return started;
}

bool sap_start_thread(pthread_t *thread, void *(*run)(void *), void *argument)
{
    return start_elsewhere(thread, run, argument) || pthread_create(thread, NULL, run, argument) == 0;
}

size_t sap_workers(size_t threads, size_t tasks)
{
    const size_t wanted = threads < tasks ? threads : tasks;
    if (wanted > SAP_MOST_THREADS)
        return SAP_MOST_THREADS;
    return wanted ? wanted : 1;
}

static bool recruit(job *shared, worker *helper, size_t number)
{
    *helper = (worker){.job = shared, .number = number};
    if (--*shared->idle >= 0 && sap_start_thread(&helper->thread, work, helper))
        return true;
    ++*shared->idle;
    return false;
}

void sap_parallel(size_t threads, size_t tasks, sap_task *run, void *context)
{
    atomic_int idle = (int)sap_workers(threads, threads) - 1, *const outer = idle_around;
    job shared = {.run = run, .context = context, .tasks = tasks, .idle = outer ? outer : &idle};
    worker workers[SAP_MOST_THREADS];
    const size_t wanted = sap_workers(threads, tasks);
    size_t started = 1;
    idle_around = shared.idle;
    do {
        while (started < wanted && shared.next + 1 < tasks && recruit(&shared, &workers[started], started))
            started++;
    } while (run_next(&shared, 0));
    ++*shared.idle;
    for (size_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    --*shared.idle;
    idle_around = outer;
}

size_t sap_processors(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    return (size_t)CPU_COUNT(&allowed);
}
