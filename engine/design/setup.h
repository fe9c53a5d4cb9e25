/* The engine's side of what element.h offers a type while it is set up. */
#pragma once

#include "engine/design/trial.h"

struct shared_data *shared_data_new(void);
void shared_data_free(struct shared_data *shared);

/* `media` is NULL for `load`. */
struct setup setup_for(struct trial *trial, const struct element *element, struct media *media);
