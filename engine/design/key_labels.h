/* A script names a key by its place on a US keyboard, and the rig's may have another label there.
 */
#pragma once

#include "engine/design/trial.h"

/* Warns of each such key that the element names. For the thread that checks trials. */
void key_labels_check(struct trial *trial, const struct element *element,
		      struct problems *problems);
