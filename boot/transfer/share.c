#include "boot/transfer/share.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>

#include "boot/transfer/files.h"
#include "boot/transfer/push.h"
#include "boot/transfer/samba.h"
#include "boot/transfer/services.h"

#define SETTINGS_FILE "private/share.ini"
/* The unit files name these too. */
#define ACCOUNT "stimrig-share"
#define RUNTIME "/run/stimrig-share"

struct share_settings share_settings(const char *data)
{
	g_autoptr(GKeyFile) ini = ini_load(data, SETTINGS_FILE);
	struct share_settings settings = { 0 };

	ini_get(ini, "share", "password", settings.password, sizeof settings.password);
	settings.on = *settings.password && g_key_file_get_boolean(ini, "share", "on", NULL);
	return settings;
}

/* Four groups of four, of 31 characters that cannot be taken for each other: 79 bits. */
static void draw_password(struct share_settings *settings)
{
	random_text(settings->password, 19, "abcdefghjkmnpqrstuvwxyz23456789");
	settings->password[4] = settings->password[9] = settings->password[14] = '-';
}

static bool store(const char *data, const struct share_settings *settings, struct error *error)
{
	g_autoptr(GKeyFile) ini = g_key_file_new();
	g_autofree char *private = files_private(data, error);

	g_key_file_set_boolean(ini, "share", "on", settings->on);
	g_key_file_set_string(ini, "share", "password", settings->password);
	return private && ini_save(ini, data, SETTINGS_FILE, error);
}

bool share_set(const char *data, bool on, struct error *error)
{
	struct share_settings settings = share_settings(data);

	settings.on = on;
	if (on && !*settings.password)
		draw_password(&settings);
	return store(data, &settings, error);
}

bool share_renew_password(const char *data, struct error *error)
{
	struct share_settings settings = share_settings(data);

	draw_password(&settings);
	return store(data, &settings, error);
}

bool share_apply(const char *data, const char *machine, struct progress *progress,
		 struct error *error)
{
	struct share_settings settings = share_settings(data);
	struct samba_setup setup = { machine, settings.password, ACCOUNT, RUNTIME };

	progress_start(progress, 0);
	if (!services_stop_share(progress, error) ||
	    !services_set_network(settings.on || push_settings(data).on, progress, error))
		return false;
	if (!settings.on) {
		samba_hide_runs(data);
		return true;
	}
	return samba_show_runs(data, progress, error) &&
	       (!on_appliance() || samba_configure(data, &setup, progress, error)) &&
	       services_start_share(progress, error);
}

bool share_suspend(struct error *error)
{
	return services_stop_share(NULL, error);
}

char **share_addresses(const char *machine)
{
	GPtrArray *hosts = g_ptr_array_new();
	struct ifaddrs *all = NULL;

	if (getifaddrs(&all) != 0)
		all = NULL;
	for (const struct ifaddrs *one = all; one; one = one->ifa_next) {
		const struct sockaddr_in *address = (const void *)one->ifa_addr;
		char text[INET_ADDRSTRLEN];

		if (address && address->sin_family == AF_INET &&
		    (one->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING &&
		    inet_ntop(AF_INET, &address->sin_addr, text, sizeof text))
			g_ptr_array_add(hosts, g_strdup(text));
	}
	if (all)
		freeifaddrs(all);
	if (hosts->len && *machine)
		g_ptr_array_add(hosts, g_strconcat(machine, ".local", NULL));
	g_ptr_array_add(hosts, NULL);
	return (char **)g_ptr_array_free(hosts, false);
}
