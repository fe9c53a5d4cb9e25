#include "engine/devices/display_common.h"

#include "engine/base/clock.h"

#define DEFAULT_REFRESH_HZ 60

int64_t display_real_now(struct display *display)
{
	(void)display;
	return clock_now_ns();
}

void display_real_wait_until(struct display *display, int64_t time_ns)
{
	(void)display;
	clock_sleep_until(time_ns);
}

double display_rig_period_ns(const struct rig *rig)
{
	return NS_PER_S / (rig->mode.refresh_hz > 0 ? rig->mode.refresh_hz : DEFAULT_REFRESH_HZ);
}

void display_describe_mode(const struct display *display, struct value *map, struct arena *arena)
{
	value_put(map, arena, "widthPx", value_integer(display->width_px));
	value_put(map, arena, "heightPx", value_integer(display->height_px));
	value_put(map, arena, "refreshHz", value_number(NS_PER_S / display->period_ns));
}
