/* The stack of pages, and what several of them share. */
#include "boot/kiosk/kiosk.h"

void kiosk_push(struct kiosk *kiosk, const struct page *page)
{
	g_assert(kiosk->depth < DEEPEST_PAGES);
	kiosk->stack[kiosk->depth].page = page;
	kiosk->stack[kiosk->depth++].place = (struct ui_place){ 0 };
	kiosk->complaint[0] = kiosk->filter[0] = '\0';
	kiosk->turns++;
	if (page->enter)
		page->enter(kiosk);
}

void kiosk_pop(struct kiosk *kiosk)
{
	const struct page *page = kiosk->stack[--kiosk->depth].page;

	kiosk->complaint[0] = kiosk->filter[0] = '\0';
	kiosk->turns++;
	if (page->leave)
		page->leave(kiosk);
}

void kiosk_replace(struct kiosk *kiosk, const struct page *page)
{
	kiosk_pop(kiosk);
	kiosk_push(kiosk, page);
}

void kiosk_go_home(struct kiosk *kiosk)
{
	while (kiosk->depth)
		kiosk_pop(kiosk);
	kiosk_push(kiosk, &home_page);
}

/* The engine's messages are made to follow "stimrig: ", and here each stands alone. */
static void capitalize(char *text)
{
	size_t word = strspn(text, "abcdefghijklmnopqrstuvwxyz");

	if (text[word] == ' ' && !g_str_has_prefix(text, "stimrig"))
		text[0] = g_ascii_toupper(text[0]);
}

bool kiosk_try(struct kiosk *kiosk, bool worked, const struct error *error)
{
	g_strlcpy(kiosk->complaint, worked ? "" : error->text, sizeof kiosk->complaint);
	capitalize(kiosk->complaint);
	return worked;
}

void kiosk_show_complaint(struct kiosk *kiosk)
{
	if (kiosk->complaint[0])
		ui_note(&kiosk->ui, TONE_BAD, kiosk->complaint);
}

void kiosk_clear_choices(struct kiosk *kiosk)
{
	g_ptr_array_set_size(kiosk->choices, 0);
}

void kiosk_add_choice(struct kiosk *kiosk, const char *value, const char *label)
{
	g_ptr_array_add(kiosk->choices, g_strdup(value));
	g_ptr_array_add(kiosk->choices, g_strdup(label));
}

const char *kiosk_list_choices(struct kiosk *kiosk, const char *current)
{
	struct ui *ui = &kiosk->ui;
	const char *chosen = NULL;

	ui_filter(ui, kiosk->filter);
	/* The current one comes first, so that Enter keeps it. */
	for (int is_current = true; is_current >= 0; is_current--) {
		for (guint i = 0; i < kiosk->choices->len; i += 2) {
			const char *value = kiosk->choices->pdata[i],
				   *label = kiosk->choices->pdata[i + 1];

			if ((strcmp(value, current) == 0) == is_current &&
			    ui_passes_filter(ui, label) &&
			    ui_item(ui, label, NULL, is_current ? "Current" : NULL, TONE_GOOD))
				chosen = ui_format(ui, "%s", value);
		}
	}
	if (!ui->focusable_count)
		ui_note(ui, TONE_QUIET, "Nothing matches. Backspace shortens the search.");
	return chosen;
}

void report_begin(struct kiosk *kiosk, const char *title)
{
	g_strlcpy(kiosk->report_title, title, sizeof kiosk->report_title);
	for (guint i = 0; i < kiosk->report->len; i++)
		g_free(g_array_index(kiosk->report, struct report_line, i).text);
	g_array_set_size(kiosk->report, 0);
}

void report_add(struct kiosk *kiosk, enum tone tone, const char *format, ...)
{
	struct report_line line = { .tone = tone };
	va_list arguments;

	va_start(arguments, format);
	line.text = g_strdup_vprintf(format, arguments);
	va_end(arguments);
	if (tone >= TONE_WARNING)
		capitalize(line.text);
	g_array_append_val(kiosk->report, line);
	fprintf(stderr, "report: %s\n", line.text);
}

void report_list(struct kiosk *kiosk)
{
	for (guint i = 0; i < kiosk->report->len; i++) {
		const struct report_line *line =
			&g_array_index(kiosk->report, struct report_line, i);

		ui_note(&kiosk->ui, line->tone, line->text);
	}
}

static void list_report(struct kiosk *kiosk, struct ui *ui)
{
	ui_title(ui, kiosk->report_title, NULL);
	report_list(kiosk);
	if (ui_button(ui, "OK"))
		kiosk_pop(kiosk);
}

const struct page report_page = { .name = "report", .list = list_report };

void report_show(struct kiosk *kiosk)
{
	kiosk_push(kiosk, &report_page);
}

const char *format_date(struct ui *ui, int64_t utc_s)
{
	g_autoptr(GDateTime) date = g_date_time_new_from_unix_local(utc_s);
	g_autofree char *text = date ? g_date_time_format(date, "%Y-%m-%d %H:%M") : NULL;

	return ui_format(ui, "%s", text ? text : "");
}
