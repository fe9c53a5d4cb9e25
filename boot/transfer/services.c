#include "boot/transfer/services.h"

#include "boot/transfer/child.h"
#include "boot/transfer/files.h"

#define SAMBA "stimrig-share.service"
#define DISCOVERY "stimrig-share-wsd.service", "stimrig-share-mdns.service"

#define SYSTEMCTL(progress, error, ...)                                                            \
	systemctl((const char *const[]){ "systemctl", __VA_ARGS__, NULL }, progress, error)

static bool systemctl(const char *const *arguments, struct progress *progress, struct error *error)
{
	return !on_appliance() ||
	       child_check(&(struct child){ .arguments = arguments }, progress, error);
}

bool services_set_network(bool on, struct progress *progress, struct error *error)
{
	return SYSTEMCTL(progress, error, on ? "start" : "stop", "stimrig-network.target");
}

bool services_start_share(struct progress *progress, struct error *error)
{
	return SYSTEMCTL(progress, error, "start", SAMBA, DISCOVERY);
}

bool services_stop_share(struct progress *progress, struct error *error)
{
	return SYSTEMCTL(progress, error, "stop", SAMBA, DISCOVERY);
}
