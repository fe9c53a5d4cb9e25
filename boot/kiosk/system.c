#include "boot/kiosk/system.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <linux/rtc.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <systemd/sd-daemon.h>
#include <time.h>
#include <unistd.h>

#include "boot/transfer/files.h"

struct watchdog {
	const atomic_uint *heartbeat;
	uint64_t timeout_us;
	GAsyncQueue *stop;
	GThread *thread;
};

void system_set_identity(const char *name, const char *time_zone)
{
	if (time_zone[0]) {
		g_setenv("TZ", time_zone, true);
		tzset();
	}
	if (on_appliance() && sethostname(name, strlen(name)) != 0)
		fprintf(stderr, "stimrig: the machine cannot be named: %s\n", g_strerror(errno));
}

bool system_set_clock(int64_t utc_s, struct error *error)
{
	struct timespec now = { .tv_sec = utc_s };
	struct tm parts;

	if (!on_appliance())
		return FAIL(error, BLAME_USAGE, "only the appliance sets the clock");
	if (clock_settime(CLOCK_REALTIME, &now) != 0 || !gmtime_r(&now.tv_sec, &parts))
		return FAIL(error, BLAME_MACHINE, "the clock cannot be set: %s", g_strerror(errno));

	struct rtc_time hardware = { .tm_sec = parts.tm_sec,
				     .tm_min = parts.tm_min,
				     .tm_hour = parts.tm_hour,
				     .tm_mday = parts.tm_mday,
				     .tm_mon = parts.tm_mon,
				     .tm_year = parts.tm_year };
	int fd = open("/dev/rtc0", O_RDONLY | O_CLOEXEC);
	int cause = fd < 0 || ioctl(fd, RTC_SET_TIME, &hardware) != 0 ? errno : 0;

	if (fd >= 0)
		close(fd);
	return !cause ||
	       FAIL(error, BLAME_MACHINE, "the time is set, but will not outlast a restart: %s",
		    g_strerror(cause));
}

bool system_power_off(bool restarts, struct error *error)
{
	char *arguments[] = { "systemctl", "--no-block", restarts ? "reboot" : "poweroff", NULL };
	g_autoptr(GError) cause = NULL;
	int status;

	return (g_spawn_sync(NULL, arguments, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL,
			     &status, &cause) &&
		g_spawn_check_wait_status(status, &cause)) ||
	       FAIL(error, BLAME_MACHINE, "systemd refused: %s", cause->message);
}

void system_announce(const char *screen)
{
	fprintf(stderr, "screen: %s\n", screen);
	sd_notifyf(false, "STATUS=%s", screen);
}

static void *run_watchdog(void *data)
{
	struct watchdog *watchdog = data;
	unsigned last = *watchdog->heartbeat;

	while (!g_async_queue_timeout_pop(watchdog->stop, watchdog->timeout_us / 6)) {
		unsigned beat = *watchdog->heartbeat;

		if (beat != last)
			sd_notify(false, "WATCHDOG=1");
		last = beat;
	}
	return NULL;
}

struct watchdog *watchdog_start(const atomic_uint *heartbeat)
{
	struct watchdog *watchdog = g_new0(struct watchdog, 1);

	watchdog->heartbeat = heartbeat;
	watchdog->stop = g_async_queue_new();
	sd_notify(false, "READY=1");
	if (sd_watchdog_enabled(false, &watchdog->timeout_us) > 0)
		watchdog->thread = g_thread_new("watchdog", run_watchdog, watchdog);
	return watchdog;
}

void watchdog_stop(struct watchdog *watchdog)
{
	g_async_queue_push(watchdog->stop, watchdog);
	if (watchdog->thread)
		g_thread_join(watchdog->thread);
	g_async_queue_unref(watchdog->stop);
	g_free(watchdog);
}
