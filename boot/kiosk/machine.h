/* The kiosk's own settings, in DATA/machine.ini, and the operator's PIN, in DATA/private. */
#pragma once

#include "engine/base/error.h"

/* Windows shows no longer a name for a computer. */
#define LONGEST_MACHINE_NAME 15

struct machine {
	char name[LONGEST_MACHINE_NAME + 1];
	char time_zone[64]; /* "" until it is chosen */
	bool is_set_up;
	char unfinished_run[1024]; /* the folder of a run that the operator has not seen end, or ""
				    */
};

/* A missing or damaged file gives the defaults, and so the first-boot set-up. */
struct machine machine_load(const char *data);
bool machine_save(const char *data, const struct machine *machine, struct error *error);

bool machine_check_name(const char *name, struct error *error);

bool pin_is_set(const char *data);
bool pin_matches(const char *data, const char *pin);

/* "" removes it. */
bool pin_set(const char *data, const char *pin, struct error *error);
