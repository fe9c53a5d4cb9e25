#include "tools/interruption.h"

#include <glib.h>
#include <signal.h>
#include <stdbool.h>

/* A signal handler can reach nothing but a global. */
static atomic_bool interrupted;

static void on_signal(int number G_GNUC_UNUSED)
{
	interrupted = true;
}

const atomic_bool *interruption_watch(void)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };

	for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
		sigaction(numbers[i], &action, NULL);
	return &interrupted;
}
