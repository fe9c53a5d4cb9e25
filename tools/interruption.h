/* Turns the signals that ask a program to end into a flag, so that it can keep its data first. */
#pragma once

#include <stdatomic.h>

/* The flag is set from then on by SIGINT, SIGTERM, SIGHUP and SIGQUIT. It may be called again. */
const atomic_bool *interruption_watch(void);
