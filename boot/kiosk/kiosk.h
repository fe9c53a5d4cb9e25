/*
 * The appliance's menu: a stack of pages, and one worker thread for whatever is slow.
 *
 * While a task is in the foreground its page covers the others, so the task may use any of the
 * kiosk's data. A chore, in the background, may use only what is marked as the chores'.
 */
#pragma once

#include "boot/kiosk/machine.h"
#include "boot/kiosk/station.h"
#include "boot/kiosk/ui.h"
#include "boot/transfer/library.h"
#include "boot/transfer/push.h"
#include "boot/transfer/runs.h"
#include "tools/session.h"
#include "tools/strokes.h"
#include "tools/validate.h"

#define DEEPEST_PAGES 12

struct kiosk;

struct page {
	const char *name;
	void (*list)(struct kiosk *kiosk, struct ui *ui);
	void (*enter)(struct kiosk *kiosk); /* optional */
	void (*leave)(struct kiosk *kiosk); /* optional; when it is taken off the stack */
};

struct task {
	const char *title;
	bool (*work)(struct kiosk *kiosk, struct progress *progress, struct error *error);
	void (*then)(
		struct kiosk *kiosk); /* on the main thread, if it worked; else the report shows */
	bool cannot_cancel;
};

struct worker {
	GThread *thread; /* NULL while it is idle */
	const struct task *task;
	bool is_chore;
	struct progress progress;
	atomic_bool is_done;
	bool has_worked;
	struct error error;
};

struct chores {
	char machine_name[LONGEST_MACHINE_NAME + 1];
	bool share_is_stale;
	struct push_state push;
};

struct report_line {
	enum tone tone;
	char *text;
};

/* A session, with what it needs to outlive the call that made it. */
struct sitting {
	bool is_open;
	struct session session;
	struct options options;
	char *log;
	size_t log_size, log_reported;
	int64_t length_ns;
	bool is_resumed, is_tryout;
	unsigned station_opening; /* the one whose display it was loaded for */
};

/* How the last run ended. */
struct ending {
	char subject[512];
	struct run_progress progress;
	int64_t trials_planned;
	bool is_tryout;
};

/* The validation that is being looked at. */
struct verdict {
	struct arena arena;
	struct value document;
	bool has_saved; /* its offsets */
};

#define MOST_ENTRIES 64

struct kiosk {
	const char *data;
	struct station station;
	struct machine machine;
	struct ui ui;
	struct {
		const struct page *page;
		struct ui_place place;
	} stack[DEEPEST_PAGES];
	size_t depth;
	unsigned turns;			       /* counts changes of page */
	void (*deferred)(struct kiosk *kiosk); /* for what cannot be done while a page is listed */
	bool is_quitting;
	bool is_quiet; /* a run is on, or about to be: no chore starts */
	atomic_uint heartbeat;

	struct worker worker;
	struct chores chores; /* the chores' */
	char share_trouble[1024], push_trouble[1024];
	char status[256];
	int64_t status_ns;

	struct sticks *sticks;
	GArray *volumes;
	struct volume volume;
	GPtrArray *found; /* on that volume */
	int found_index;  /* the one to import, or -1 for all */
	GPtrArray *library, *runs;
	struct library_entry *bundle;
	struct stored_run *run;
	struct sitting sitting;
	struct ending ending;
	struct bench bench;
	struct verdict verdict;
	int64_t deaf_until_ns; /* presses before this are not the operator's */

	/* For the page in hand. */
	char entries[MOST_ENTRIES][UI_TEXT_SIZE];
	char filter[UI_TEXT_SIZE], complaint[1024];
	GPtrArray *choices; /* strings, in pairs of value and label */
	size_t chosen;
	int64_t deadline_ns;
	struct input_event last_input;
	struct strokes strokes;
	struct push_settings push;
	int wrong_pins;
	int64_t locked_until_ns;

	char report_title[128];
	GArray *report; /* of struct report_line */
};

extern const struct command kiosk_command;

extern const struct page home_page, lock_page, power_page, report_page, working_page, bundles_page,
	settings_page, network_page, devices_page, unfinished_page, monitor_page, keyboard_page,
	geometry_page, sound_page, mouse_page, time_zone_page, clock_page, name_page, pin_page,
	welcome_page, validate_page, verdict_page;

/* pages.c */
void kiosk_push(struct kiosk *kiosk, const struct page *page);
void kiosk_pop(struct kiosk *kiosk);
void kiosk_replace(struct kiosk *kiosk, const struct page *page);
void kiosk_go_home(struct kiosk *kiosk);

/* Keeps the error for `kiosk_show_complaint` if `worked` is false. Returns `worked`. */
bool kiosk_try(struct kiosk *kiosk, bool worked, const struct error *error);
void kiosk_show_complaint(struct kiosk *kiosk);

void kiosk_clear_choices(struct kiosk *kiosk);
void kiosk_add_choice(struct kiosk *kiosk, const char *value, const char *label);

/* Lists the choices, with a filter. Returns the value that is chosen on this pass, or NULL. */
const char *kiosk_list_choices(struct kiosk *kiosk, const char *current);

void report_begin(struct kiosk *kiosk, const char *title);
void report_add(struct kiosk *kiosk, enum tone tone, const char *format, ...) PRINTF_LIKE(3);
void report_list(struct kiosk *kiosk);
void report_show(struct kiosk *kiosk);

const char *format_date(struct ui *ui, int64_t utc_s);

/* worker.c */
void worker_start(struct kiosk *kiosk, const struct task *task);

/* Finishes what is done, and starts a chore if one is due. True if something finished. */
bool worker_tend(struct kiosk *kiosk);
void worker_stop(struct kiosk *kiosk);

/* After the runs or the settings have changed. */
void worker_renew_chores(struct kiosk *kiosk);

/* sitting.c */

/* Starts a session that borrows the station. `operand` is a bundle or a run's folder. */
struct session *sitting_open(struct kiosk *kiosk, const char *operand);
void sitting_close(struct kiosk *kiosk);

/* Moves the session's new messages to the report. */
void sitting_report(struct kiosk *kiosk);

/* Loads and rehearses a bundle with stand-in answers, and reports. The sitting stays open. */
bool sitting_check(struct kiosk *kiosk, const char *bundle_path);

/* Runs what has been loaded. */
void sitting_perform(struct kiosk *kiosk);

/* Runs the validation that has been planned. */
bool sitting_measure(struct kiosk *kiosk, struct error *error);

/* page_verdict.c */
bool verdict_load(struct kiosk *kiosk, const char *folder, struct error *error);
enum tone verdict_tone(const char *verdict);

/* page_start.c and page_running.c */
void start_form_open(struct kiosk *kiosk);
void tryout_open(struct kiosk *kiosk);
/* `mended_bundle` is the path of a version whose scripts take over from here, or NULL. */
void resume_open(struct kiosk *kiosk, const char *folder, const char *mended_bundle);
extern const struct page ready_page;

/* page_results.c */
void results_open(struct kiosk *kiosk);
bool results_reload(struct kiosk *kiosk, struct progress *progress, struct error *error);

/* page_stick.c */
void stick_open(struct kiosk *kiosk, const struct volume *volume);
void stick_save_run(struct kiosk *kiosk, const struct volume *volume);
void examples_import(struct kiosk *kiosk);

/* page_setup.c: a settings page is done. It goes back, or on to the set-up's next step. */
void setting_done(struct kiosk *kiosk);
void setting_left(struct kiosk *kiosk);
void setting_title(struct kiosk *kiosk, const char *title, const char *subtitle);

/* page_devices.c */
void sound_test_start(struct kiosk *kiosk);
