/* The systemd units of the network and the share. Off the appliance, these calls do nothing. */
#pragma once

#include "boot/transfer/progress.h"

bool services_set_network(bool on, struct progress *progress, struct error *error);

/* Both wait until it is done. */
bool services_start_share(struct progress *progress, struct error *error);
bool services_stop_share(struct progress *progress, struct error *error);
