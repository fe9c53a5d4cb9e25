/* Serving the results as a share, and pushing them to the lab's server. */
#include "boot/kiosk/kiosk.h"
#include "boot/transfer/share.h"

static bool test_push(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	kiosk->chores.share_is_stale = true;
	return push_test(kiosk->data, &kiosk->push, progress, error);
}

static void save_push(struct kiosk *kiosk, bool is_on)
{
	struct error error;

	kiosk->push.on = is_on;
	if (!kiosk_try(kiosk, push_set(kiosk->data, &kiosk->push, &error), &error))
		return;
	worker_renew_chores(kiosk);
	kiosk->push_trouble[0] = '\0';
	kiosk_pop(kiosk);
}

static void turn_push_on(struct kiosk *kiosk)
{
	save_push(kiosk, true);
}

static void list_push(struct kiosk *kiosk, struct ui *ui)
{
	static const struct task testing = { "Trying the server", test_push, turn_push_on, false };
	struct push_settings *push = &kiosk->push;

	ui_title(ui, "Push to a server", "Each finished run is copied there, and also stays here.");
	ui_field(ui, "Address", push->address, sizeof push->address, false);
	ui_note(ui, TONE_QUIET, "Such as \\\\server\\share\\folder or server/share/folder");
	ui_field(ui, "User", push->user, sizeof push->user, false);
	ui_field(ui, "Password", push->password, sizeof push->password, true);
	kiosk_show_complaint(kiosk);
	if (ui_button(ui, "Test, and turn on"))
		worker_start(kiosk, &testing);
	else if (push_settings(kiosk->data).on && ui_button(ui, "Turn off"))
		save_push(kiosk, false);
}

static void enter_push(struct kiosk *kiosk)
{
	kiosk->push = push_settings(kiosk->data);
}

static void list_access(struct kiosk *kiosk, struct ui *ui, const char *password)
{
	g_auto(GStrv) hosts = share_addresses(kiosk->machine.name);

	if (hosts[0]) {
		ui_fact(ui, "From Windows", ui_format(ui, "\\\\%s\\" SHARE_NAME, hosts[0]),
			TONE_PLAIN);
		ui_fact(ui, "From macOS or Linux",
			ui_format(ui, "smb://%s/" SHARE_NAME, hosts[g_strv_length(hosts) - 1]),
			TONE_PLAIN);
	} else {
		ui_fact(ui, "Address", "none yet: is the cable plugged in?", TONE_WARNING);
	}
	ui_fact(ui, "User", SHARE_USER, TONE_PLAIN);
	ui_fact(ui, "Password", password, TONE_PLAIN);
}

static void list_network(struct kiosk *kiosk, struct ui *ui)
{
	static const struct page push_page = { .name = "push",
					       .list = list_push,
					       .enter = enter_push };
	struct share_settings share = share_settings(kiosk->data);
	struct push_settings push = push_settings(kiosk->data);
	struct error error;

	ui_title(ui, "Network", "Neither of these does any work while a run is on.");
	if (ui_item(ui, "Share the results", "Read-only, with a password", share.on ? "On" : "Off",
		    share.on ? TONE_GOOD : TONE_QUIET)) {
		worker_renew_chores(kiosk);
		kiosk_try(kiosk, share_set(kiosk->data, !share.on, &error), &error);
	}
	if (share.on) {
		list_access(kiosk, ui, share.password);
		if (ui_item(ui, "Make a new password", NULL, NULL, TONE_QUIET)) {
			worker_renew_chores(kiosk);
			kiosk_try(kiosk, share_renew_password(kiosk->data, &error), &error);
		}
	}
	kiosk_show_complaint(kiosk);
	if (kiosk->share_trouble[0])
		ui_note(ui, TONE_BAD, kiosk->share_trouble);
	if (ui_item(ui, "Push to a server", push.on ? push.address : "Your lab's own SMB share",
		    push.on ? "On" : "Off", push.on ? TONE_GOOD : TONE_QUIET))
		kiosk_push(kiosk, &push_page);
	if (kiosk->push_trouble[0]) {
		ui_note(ui, TONE_WARNING,
			ui_format(ui, "It will keep trying: %s", kiosk->push_trouble));
		if (ui_item(ui, "Try now", NULL, NULL, TONE_QUIET))
			worker_renew_chores(kiosk);
	}
}

const struct page network_page = { .name = "network", .list = list_network };
