/*
 * The bundle of a stored run: its files as they were, and each text of its scripts. A run has one
 * text for a start, and one more for each time that the operator accepted a mended script.
 */
#include <inttypes.h>

#include "engine/design/setup.h"
#include "engine/run/mend.h"
#include "tools/moved_bundle.h"
#include "tools/session.h"

/* Does the record have the text that the file has now? */
static bool is_known(const struct run_header *header, const struct recorded_file *then,
		     const struct bundle_file *now)
{
	for (size_t i = 0; i < header->mend_count; i++)
		if (strcmp(header->mends[i].file.name, then->name) == 0 &&
		    strcmp(header->mends[i].file.sha256, now->sha256) == 0)
			return true;
	return strcmp(then->sha256, now->sha256) == 0;
}

/* The text that a script had in this trial. */
static const struct recorded_file *file_in(const struct run_header *header,
					   const struct recorded_file *first, int64_t trial)
{
	const struct recorded_file *file = first;

	for (size_t i = 0; i < header->mend_count && header->mends[i].first_trial <= trial; i++)
		if (strcmp(header->mends[i].file.name, first->name) == 0)
			file = &header->mends[i].file;
	return file;
}

static struct bundle_file *file_now(const struct session *session, const struct recorded_file *then)
{
	return g_hash_table_lookup(session->script.bundle->by_name, then->name);
}

static bool is_newly_mended(const struct session *session, const struct run_header *header,
			    const struct recorded_file *then)
{
	const struct bundle_file *now = file_now(session, then);

	return session->options->mended && then->text && !now->trouble &&
	       strcmp(file_in(header, then, NEVER)->sha256, now->sha256) != 0;
}

/* A file that the script never opens, such as notes, may have changed or gone. */
static bool check_files(struct session *session, const struct run_header *header)
{
	for (size_t i = 0; i < header->file_count; i++) {
		const struct recorded_file *then = &header->files[i];
		struct bundle_file *now = file_now(session, then);

		if (is_known(header, then, now) || is_newly_mended(session, header, then))
			continue;
		if (then->text || now->used)
			problems_error(
				session->problems,
				"%s has %s since the run began; put it back as it was%s",
				then->name, now->path ? "changed" : "gone",
				then->text ? " (run.sqlite has its text, in the table file). To "
					     "go on with a mended script, use `resume --mended`"
					   : "");
		/* A function may still read it between trials. */
		else if (!now->trouble)
			now->trouble =
				g_strdup("has changed since the run began; put it back as it was");
	}
	return !session->problems->errors->len || session_fail_with_problems(session);
}

static bool open_same_bundle(struct session *session, const struct run_header *header)
{
	const char *given = session->options->bundle;
	g_autofree char *path =
		given ? g_strdup(given)
		      : moved_bundle_find(header->bundle_path, session->options->operand);
	g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);

	if (!given && strcmp(path, header->bundle_path) != 0)
		problems_warn(session->problems, "the bundle is no longer at %s, so %s is used",
			      header->bundle_path, path);
	if (!session_open_bundle(session, path)) {
		fputs("If the bundle has moved, say where it is with --bundle PATH.\n",
		      session->log);
		return false;
	}
	for (size_t i = 0; i < header->file_count; i++)
		g_hash_table_add(names, (char *)header->files[i].name);
	bundle_list_as(session->script.bundle, names);
	return check_files(session, header);
}

/* Only a load shows which files the script uses. */
static bool load_checked(struct session *session, const struct run_header *header)
{
	return session_load(session) && check_files(session, header);
}

/* The caller frees the design that was loaded before, and then the data that it returns. */
static struct shared_data *put_texts(struct session *session, const struct run_header *header,
				     const struct script_text *text)
{
	struct shared_data *before = session->script.shared;

	for (size_t i = 0; i < header->file_count; i++) {
		const struct recorded_file *then = &header->files[i];
		struct bundle_file *now = file_now(session, then);

		if (!then->text)
			continue;
		g_free(now->text);
		now->text = text->is_new && is_newly_mended(session, header, then)
				    ? NULL
				    : g_strdup(file_in(header, then, text->first_trial)->text);
	}
	/* A custom type's code may have made some of it. */
	session->script.shared = shared_data_new();
	return before;
}

bool session_load_text(struct session *session, const struct run_header *header, size_t index)
{
	g_clear_pointer(&session->design, design_free);
	shared_data_free(put_texts(session, header, &session->texts[index]));
	return load_checked(session, header);
}

/* Works out the calls of text `index` from those of the text before. */
static bool carry_over(struct session *session, const struct run_header *header, size_t index)
{
	struct script_text *text = &session->texts[index];
	struct recorded_call *calls =
		ARENA_NEW(&session->arena, struct recorded_call, session->call_count + 1);
	struct error error;

	if (!session_load_text(session, header, index - 1))
		return false;

	struct design *before = g_steal_pointer(&session->design);
	struct shared_data *shared = put_texts(session, header, text);

	text->calls = memcpy(calls, text[-1].calls, session->call_count * sizeof *calls);

	bool is_well = load_checked(session, header) &&
		       (mend_calls(before, session->design, text->first_trial - 1, calls,
				   session->call_count, &error) ||
			session_fail(session, &error));

	design_free(before);
	shared_data_free(shared);
	return is_well;
}

static void list_texts(struct session *session, const struct run_header *header,
		       const struct recorded_call *calls, int64_t trials_done)
{
	struct script_text *texts =
		ARENA_NEW(&session->arena, struct script_text, header->mend_count + 2);
	size_t count = 1;

	texts[0] = (struct script_text){ .first_trial = 1, .calls = calls };
	for (size_t i = 0; i < header->mend_count; i++)
		if (header->mends[i].first_trial > texts[count - 1].first_trial)
			texts[count++].first_trial = header->mends[i].first_trial;
	for (size_t i = 0; i < header->file_count && !texts[count - 1].is_new; i++)
		if (is_newly_mended(session, header, &header->files[i]))
			texts[count++] = (struct script_text){ .first_trial = trials_done + 1,
							       .is_new = true };
	session->texts = texts;
	session->text_count = count;
}

bool session_take_up_bundle(struct session *session, const struct run_header *header,
			    const struct recorded_call *calls, size_t call_count,
			    int64_t trials_done)
{
	session->script.seed = header->seed;
	session->script.edition = header->edition;
	session->script.participant = header->participant;
	session->script.answers = header->typed_answers;
	session->call_count = call_count;
	if (!open_same_bundle(session, header))
		return false;
	list_texts(session, header, calls, trials_done);
	for (size_t i = 1; i < session->text_count; i++)
		if (!carry_over(session, header, i))
			return false;
	return true;
}

void session_note_mends(struct session *session, struct run_segment *segment)
{
	const struct run_header *header = record_header(session->run.record);
	struct recorded_file *files =
		ARENA_NEW(&session->arena, struct recorded_file, header->file_count);

	segment->mended_files = files;
	for (size_t i = 0; i < header->file_count; i++) {
		const struct bundle_file *now = file_now(session, &header->files[i]);

		if (!is_newly_mended(session, header, &header->files[i]) || !now->text)
			continue;
		files[segment->mended_count++] =
			(struct recorded_file){ now->name, now->sha256, now->text };
		problems_warn(session->problems,
			      "%s was mended. The new text applies from trial %" PRId64
			      ", and the record has both",
			      now->name, record_progress(session->run.record).trials_done + 1);
	}
}
