/* The settings of the machine itself: time zone, clock, name and PIN. */
#include "boot/kiosk/kiosk.h"
#include "boot/kiosk/system.h"

#define ZONE_TABLE "/usr/share/zoneinfo/zone.tab"
#define SHORTEST_PIN 4

static bool save_identity(struct kiosk *kiosk)
{
	struct error error;

	worker_renew_chores(kiosk);
	system_set_identity(kiosk->machine.name, kiosk->machine.time_zone);
	return kiosk_try(kiosk, machine_save(kiosk->data, &kiosk->machine, &error), &error);
}

static int compare_strings(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void enter_time_zone(struct kiosk *kiosk)
{
	g_autoptr(GPtrArray) zones = g_ptr_array_new_with_free_func(g_free);
	g_autofree char *table = NULL;

	g_file_get_contents(ZONE_TABLE, &table, NULL, NULL);
	for (char *rest = table; rest;) {
		g_auto(GStrv) cells = g_strsplit(strsep(&rest, "\n"), "\t", -1);

		if (g_strv_length(cells) >= 3 && cells[0][0] != '#')
			g_ptr_array_add(zones, g_strdup(cells[2]));
	}
	g_ptr_array_sort(zones, compare_strings);
	kiosk_clear_choices(kiosk);
	kiosk_add_choice(kiosk, "UTC", "UTC");
	for (guint i = 0; i < zones->len; i++) {
		g_autofree char *label = g_strdelimit(g_strdup(zones->pdata[i]), "_", ' ');

		kiosk_add_choice(kiosk, zones->pdata[i], label);
	}
}

static void list_time_zone(struct kiosk *kiosk, struct ui *ui G_GNUC_UNUSED)
{
	setting_title(kiosk, "Time zone", "Type the name of a large city near you.");
	kiosk_show_complaint(kiosk);

	const char *chosen = kiosk_list_choices(kiosk, kiosk->machine.time_zone);

	if (!chosen)
		return;
	g_strlcpy(kiosk->machine.time_zone, chosen, sizeof kiosk->machine.time_zone);
	if (save_identity(kiosk))
		setting_done(kiosk);
}

const struct page time_zone_page = { "time-zone", list_time_zone, enter_time_zone, setting_left };

static void clear_entries(struct kiosk *kiosk)
{
	kiosk->entries[0][0] = kiosk->entries[1][0] = '\0';
}

static bool set_clock(const char *typed, struct error *error)
{
	struct tm parts = { 0 };
	const char *end = strptime(typed, "%Y-%m-%d %H:%M", &parts);
	g_autoptr(GDateTime) date =
		end && !*end ? g_date_time_new_local(parts.tm_year + 1900, parts.tm_mon + 1,
						     parts.tm_mday, parts.tm_hour, parts.tm_min, 0)
			     : NULL;

	if (!date || g_date_time_get_year(date) < 2020 || g_date_time_get_year(date) > 2099)
		return FAIL(error, BLAME_USAGE,
			    "write year, month, day and time, like 2027-03-31 14:05");
	return system_set_clock(g_date_time_to_unix(date), error);
}

static void list_clock(struct kiosk *kiosk, struct ui *ui)
{
	struct error error;

	setting_title(kiosk, "Date and time",
		      "They name each run's folder, and play no part in timing.");
	ui_fact(ui, "This machine's clock says",
		format_date(ui, g_get_real_time() / G_USEC_PER_SEC), TONE_PLAIN);
	if (ui_button(ui, "That is right")) {
		setting_done(kiosk);
		return;
	}
	ui_heading(ui, "Or set it");
	ui_field(ui, "YYYY-MM-DD HH:MM", kiosk->entries[0], UI_TEXT_SIZE, false);
	kiosk_show_complaint(kiosk);
	if (ui_button(ui, "Set the clock") &&
	    kiosk_try(kiosk, set_clock(g_strstrip(kiosk->entries[0]), &error), &error))
		setting_done(kiosk);
}

const struct page clock_page = { "clock", list_clock, clear_entries, setting_left };

static void enter_name(struct kiosk *kiosk)
{
	g_strlcpy(kiosk->entries[0], kiosk->machine.is_set_up ? kiosk->machine.name : "",
		  UI_TEXT_SIZE);
}

static void list_name(struct kiosk *kiosk, struct ui *ui)
{
	struct error error;

	setting_title(kiosk, "Machine name",
		      "It labels this machine's results, and finds it on the network.");
	ui_field(ui, "Name, such as booth-2", kiosk->entries[0], UI_TEXT_SIZE, false);
	kiosk_show_complaint(kiosk);
	if (!ui_button(ui, "Save") ||
	    !kiosk_try(kiosk, machine_check_name(g_strstrip(kiosk->entries[0]), &error), &error))
		return;
	g_strlcpy(kiosk->machine.name, kiosk->entries[0], sizeof kiosk->machine.name);
	if (save_identity(kiosk))
		setting_done(kiosk);
}

const struct page name_page = { "name", list_name, enter_name, setting_left };

static bool change_pin(const struct kiosk *kiosk, struct error *error)
{
	if (g_utf8_strlen(kiosk->entries[0], -1) < SHORTEST_PIN)
		return FAIL(error, BLAME_USAGE, "a PIN has at least %d characters", SHORTEST_PIN);
	if (strcmp(kiosk->entries[0], kiosk->entries[1]) != 0)
		return FAIL(error, BLAME_USAGE, "the two are not the same");
	return pin_set(kiosk->data, kiosk->entries[0], error);
}

static void list_pin(struct kiosk *kiosk, struct ui *ui)
{
	struct error error;

	ui_title(ui, "Operator's PIN", "It locks the menu at each start and after each run.");
	ui_field(ui, "New PIN", kiosk->entries[0], UI_TEXT_SIZE, true);
	ui_field(ui, "Once more", kiosk->entries[1], UI_TEXT_SIZE, true);
	kiosk_show_complaint(kiosk);
	if ((ui_button(ui, "Save") && kiosk_try(kiosk, change_pin(kiosk, &error), &error)) ||
	    (pin_is_set(kiosk->data) && ui_button(ui, "Remove the PIN") &&
	     kiosk_try(kiosk, pin_set(kiosk->data, "", &error), &error)))
		kiosk_pop(kiosk);
	ui_note(ui, TONE_QUIET,
		"If you forget it, put a file named reset-pin.txt beside rig.ini, from another computer.");
}

const struct page pin_page = { "pin", list_pin, clear_entries, clear_entries };
