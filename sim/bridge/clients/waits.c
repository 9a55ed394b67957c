/* Waits in each way that the C library offers, and checks the time that passes. */

#include "check.h"

#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WAIT = 2000 };
static const struct timespec PAUSE = { .tv_nsec = WAIT * 1000 };

static const struct timespec *after(long duration, clockid_t clock)
{
    static _Thread_local struct timespec time;
    clock_gettime(clock, &time);
    long nanoseconds = time.tv_nsec + duration * 1000;
    time = (struct timespec){ time.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000 };
    return &time;
}

static void sleeps(void)
{
    CHECK_LASTS(WAIT, usleep(WAIT));
    CHECK_LASTS(WAIT, nanosleep(&PAUSE, NULL));
    CHECK_LASTS(WAIT, clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME,
                                      after(WAIT, CLOCK_REALTIME), NULL));
    CHECK_FAILS(nanosleep(&(struct timespec){ .tv_nsec = -1 }, NULL), EINVAL);

    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);
    CHECK_LASTS(WAIT, CHECK_FAILS(sigtimedwait(&signals, NULL, &PAUSE), EAGAIN));

    struct timeval calendar;
    gettimeofday(&calendar, NULL);
    CHECK_EQUAL(calendar.tv_sec * 1000000 + calendar.tv_usec, microseconds(CLOCK_REALTIME));
    CHECK_EQUAL(time(NULL), calendar.tv_sec);
}

static void descriptors(void)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    struct pollfd polled = { .fd = ends[0], .events = POLLIN };
    CHECK_LASTS(WAIT, CHECK_EQUAL(poll(&polled, 1, WAIT / 1000), 0));
    CHECK_LASTS(WAIT, CHECK_EQUAL(ppoll(&polled, 1, &PAUSE, NULL), 0));

    int epoll = epoll_create1(0);
    struct epoll_event event = { .events = EPOLLIN };
    epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &event);
    CHECK_LASTS(WAIT, CHECK_EQUAL(epoll_wait(epoll, &event, 1, WAIT / 1000), 0));

    fd_set set;
    FD_ZERO(&set);
    FD_SET(ends[0], &set);
    CHECK_LASTS(WAIT, CHECK_EQUAL(pselect(ends[0] + 1, &set, NULL, NULL, &PAUSE, NULL), 0));

    /* Another process ends the wait after many slices. */
    if (fork() == 0)
        _exit(usleep(WAIT) != 0 || write(ends[1], "", 1) != 1);
    FD_SET(ends[0], &set);
    struct timeval timeout = { .tv_usec = 3 * WAIT };
    CHECK_LASTS(WAIT, CHECK_EQUAL(select(ends[0] + 1, &set, NULL, NULL, &timeout), 1));
    CHECK_RANGE(timeout.tv_usec, 2 * WAIT - LATENESS, 2 * WAIT);
}

static void timers(void)
{
    int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    uint64_t expiries;
    struct itimerspec setting = { .it_value = *after(WAIT, CLOCK_MONOTONIC), .it_interval = PAUSE };
    CHECK_EQUAL(timerfd_settime(timer, TFD_TIMER_ABSTIME, &setting, NULL), 0);
    CHECK_LASTS(2 * WAIT, for (int i = 0; i < 2; i++) CHECK_EQUAL(read(timer, &expiries, 8), 8));
    CHECK_EQUAL(expiries, 1);

    CHECK_EQUAL(timerfd_gettime(dup(timer), &setting), 0);
    CHECK_RANGE(setting.it_value.tv_nsec / 1000, WAIT - LATENESS, WAIT);
    CHECK_EQUAL(setting.it_interval.tv_nsec, PAUSE.tv_nsec);

    /* Stopping it also drops what has not been read. */
    usleep(WAIT);
    CHECK_EQUAL(timerfd_settime(timer, 0, &(struct itimerspec){ 0 }, NULL), 0);
    CHECK_EQUAL(poll(&(struct pollfd){ .fd = timer, .events = POLLIN }, 1, 2 * WAIT / 1000), 0);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static void *signal_after_a_pause(void *unused)
{
    usleep(WAIT);
    pthread_mutex_lock(&mutex);
    pthread_cond_signal(&condition);
    pthread_mutex_unlock(&mutex);
    return unused;
}

static void *sleep_with_the_mutex(void *unused)
{
    pthread_mutex_lock(&mutex);
    usleep(2 * WAIT);
    pthread_mutex_unlock(&mutex);
    return unused;
}

static int wait_for_condition(long duration)
{
    return pthread_cond_timedwait(&condition, &mutex, after(duration, CLOCK_REALTIME));
}

static void threads(void)
{
    pthread_t thread;
    pthread_mutex_lock(&mutex);
    CHECK_LASTS(WAIT, CHECK_EQUAL(wait_for_condition(WAIT), ETIMEDOUT));
    CHECK_LASTS(WAIT, pthread_create(&thread, NULL, signal_after_a_pause, NULL),
                CHECK_EQUAL(wait_for_condition(10 * WAIT), 0));
    /* Time has to go on past a deadline whose thread cannot get its mutex back. */
    CHECK_LASTS(2 * WAIT, pthread_create(&thread, NULL, sleep_with_the_mutex, NULL),
                CHECK_EQUAL(wait_for_condition(WAIT), ETIMEDOUT));
    CHECK_LASTS(WAIT, pthread_mutex_timedlock(&mutex, after(WAIT, CLOCK_REALTIME)));

    pthread_cond_t steady;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&steady, &attributes);
    CHECK_LASTS(WAIT, pthread_cond_timedwait(&steady, &mutex, after(WAIT, CLOCK_MONOTONIC)));

    sem_t semaphore;
    sem_init(&semaphore, 0, 0);
    CHECK_LASTS(WAIT, sem_timedwait(&semaphore, after(WAIT, CLOCK_REALTIME)));
    CHECK_LASTS(WAIT, sem_clockwait(&semaphore, CLOCK_MONOTONIC, after(WAIT, CLOCK_MONOTONIC)));

    int word = 0;
    CHECK_LASTS(WAIT, syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, &PAUSE));
    CHECK_LASTS(WAIT, syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE, 0,
                              after(WAIT, CLOCK_MONOTONIC), NULL, FUTEX_BITSET_MATCH_ANY));
}

static void ignore(int signal)
{
    (void)signal;
}

static void signal_after_a_wait(int signal)
{
    if (fork() == 0)
        _exit(usleep(WAIT) != 0 || kill(getppid(), signal) != 0);
}

static void signals(void)
{
    struct timespec left, longer = { .tv_nsec = 5 * WAIT * 1000 };
    sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = ignore, .sa_flags = SA_RESTART }, NULL);
    signal_after_a_wait(SIGUSR1);
    CHECK_LASTS(WAIT, CHECK_FAILS(nanosleep(&longer, &left), EINTR));
    CHECK_RANGE(left.tv_nsec / 1000, 4 * WAIT - LATENESS, 4 * WAIT);
    signal_after_a_wait(SIGUSR1);
    CHECK_LASTS(WAIT, CHECK_FAILS(poll(NULL, 0, 5 * WAIT / 1000), EINTR));

    /* A blocked signal ends only the waits that ask for it. */
    sigset_t blocked, none;
    sigemptyset(&none);
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGUSR1);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    signal_after_a_wait(SIGUSR1);
    CHECK_LASTS(2 * WAIT, CHECK_EQUAL(usleep(2 * WAIT), 0));
    CHECK_LASTS(0, CHECK_EQUAL(sigtimedwait(&blocked, NULL, &longer), SIGUSR1));
    signal_after_a_wait(SIGUSR1);
    CHECK_LASTS(WAIT, CHECK_FAILS(ppoll(NULL, 0, &longer, &none), EINTR));
    signal_after_a_wait(SIGUSR1);
    struct pollfd polled = { .fd = signalfd(-1, &blocked, 0), .events = POLLIN };
    CHECK_LASTS(WAIT, CHECK_EQUAL(poll(&polled, 1, 5 * WAIT / 1000), 1));
}

static void compute_for(long cpu_time)
{
    long end = microseconds(CLOCK_THREAD_CPUTIME_ID) + cpu_time;
    while (microseconds(CLOCK_THREAD_CPUTIME_ID) < end)
        continue;
}

static void computing(void)
{
    CHECK_LASTS(0, compute_for(300000));
    usleep(1);
    /* Also while the parent waits for it. */
    CHECK_LASTS(0, if (fork() == 0) { compute_for(300000); _exit(0); } wait(NULL));
}

static void spinning(void)
{
    long end = microseconds(CLOCK_MONOTONIC) + WAIT;
    while (microseconds(CLOCK_MONOTONIC) < end)
        CHECK_RANGE(microseconds(CLOCK_THREAD_CPUTIME_ID), 0, 20000000);
}

MAIN(CASE(sleeps), CASE(descriptors), CASE(timers), CASE(threads), CASE(signals),
     CASE(computing), CASE(spinning))
