#include "engine/record/bids.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "engine/base/json.h"
#include "engine/base/text_file.h"
#include "engine/record/folder.h"
#include "engine/record/output.h"
#include "engine/record/run_json.h"

#define BIDS_VERSION "1.9.0"
#define DESCRIPTION_NAME "dataset_description.json"
#define LONGEST_LABEL 60

/* The folders of a participant that events go in. */
enum datatype {
	BEHAVIOUR,
	SCANS,
	DATATYPE_COUNT,
};

struct dataset {
	const char *root, *subject, *task, *folders[DATATYPE_COUNT];
	struct value summary;
	struct arena *arena;
	GPtrArray *made; /* the files that a failure takes back */
	struct error *error;
};

static const char *text_of(struct value map, const char *name)
{
	struct value value = value_get(map, name);

	return value.kind == VALUE_STRING ? value.string : "";
}

/* Letters and digits alone. A name in another script gets some of its hash. */
static const char *label_of(const char *name, struct arena *arena)
{
	g_autofree char *ascii =
		g_str_to_ascii(name + (g_str_has_prefix(name, "sub-") ? 4 : 0), "C");
	g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, name, -1);
	g_autoptr(GString) label = g_string_new(NULL);

	for (const char *c = ascii; *c && label->len < LONGEST_LABEL; c++)
		if (g_ascii_isalnum(*c))
			g_string_append_c(label, *c);
	return arena_printf(arena, "%s%.*s", label->str, !label->len || strchr(ascii, '?') ? 8 : 0,
			    hash);
}

static const char *path_in(struct dataset *dataset, const char *folder, const char *name)
{
	return arena_printf(dataset->arena, "%s/%s", folder, name);
}

static bool exists(struct dataset *dataset, const char *name)
{
	return access(path_in(dataset, dataset->root, name), F_OK) == 0;
}

static bool write_file(struct dataset *dataset, const char *path, enum output_mode mode,
		       const char *text)
{
	struct output output;

	if (!output_open(&output, path, mode, dataset->error))
		return false;
	g_string_append(output.text, text);
	if (!output_commit(&output, dataset->error))
		return false;
	if (mode == OUTPUT_NEW)
		g_ptr_array_add(dataset->made, (char *)path);
	return true;
}

static bool describe_dataset(struct dataset *dataset)
{
	static const char readme[] =
		"Behavioural data, recorded and exported by stimrig.\n\n"
		"Each events.tsv file has a row for each trial, and the JSON file beside it describes\n"
		"its columns. There, " BIDS_RUN_FIELD
		".timing says how far the times can be trusted:\n"
		"only \"hardware\" times were measured on a real display.\n";
	struct field generator[] = { { "Name", value_string("stimrig") },
				     { "Version", value_string(STIMRIG_VERSION) } };
	struct value generators[] = { value_map(generator, G_N_ELEMENTS(generator)) };
	struct field fields[] = {
		{ "Name", value_get(dataset->summary, "experiment") },
		{ "BIDSVersion", value_string(BIDS_VERSION) },
		{ "DatasetType", value_string("raw") },
		{ "GeneratedBy", value_list(generators, 1) },
	};
	g_autoptr(GString) text = g_string_new(NULL);
	struct error unused;

	if (exists(dataset, DESCRIPTION_NAME))
		return true;
	if (!folder_check_unused(dataset->root, &unused))
		return FAIL(dataset->error, BLAME_USAGE,
			    "%s is not empty, and has no " DESCRIPTION_NAME
			    "; name a new folder or a BIDS dataset",
			    dataset->root);
	json_append_lines(text, value_map(fields, G_N_ELEMENTS(fields)));
	return write_file(dataset, path_in(dataset, dataset->root, DESCRIPTION_NAME), OUTPUT_NEW,
			  text->str) &&
	       write_file(dataset, path_in(dataset, dataset->root, "README"), OUTPUT_NEW, readme) &&
	       write_file(dataset, path_in(dataset, dataset->root, "participants.tsv"), OUTPUT_NEW,
			  "participant_id\n");
}

static bool is_same(const struct dataset *dataset, struct value run, const char *name)
{
	return value_equal(value_get(run, name), value_get(dataset->summary, name));
}

static bool check_sidecar(struct dataset *dataset, const char *path, bool is_same_task)
{
	g_autofree char *text = NULL;
	struct value sidecar;

	if (!g_file_get_contents(path, &text, NULL, NULL) ||
	    !json_read(text, dataset->arena, &sidecar))
		return true;

	struct value run = value_get(sidecar, BIDS_RUN_FIELD);

	if (run.kind == VALUE_MAP && !is_same(dataset, run, "participant"))
		return FAIL(
			dataset->error, BLAME_USAGE,
			"%s is participant \"%s\" in this dataset, and \"%s\" would get the same "
			"name; export to another folder",
			dataset->subject, text_of(run, "participant"),
			text_of(dataset->summary, "participant"));
	if (is_same_task && is_same(dataset, run, "started") && is_same(dataset, run, "seed"))
		return FAIL(dataset->error, BLAME_USAGE,
			    "this run is in the dataset already, and is never overwritten: see %s",
			    path);
	return true;
}

/* Finds the highest number among the participant's runs of this task. */
static bool survey_runs(struct dataset *dataset, const char *path, int64_t *last_run)
{
	g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
	const char *stem =
		arena_printf(dataset->arena, "%s_%s_run-", dataset->subject, dataset->task);

	for (const char *name; folder && (name = g_dir_read_name(folder));) {
		bool is_same_task = g_str_has_prefix(name, stem);
		int64_t run = is_same_task ? g_ascii_strtoll(name + strlen(stem), NULL, 10) : 0;

		*last_run = CLAMP(run, *last_run, INT32_MAX);
		if (g_str_has_suffix(name, "_events.json") &&
		    !check_sidecar(dataset, path_in(dataset, path, name), is_same_task))
			return false;
	}
	return true;
}

static bool check_case(struct dataset *dataset, const char *own, const char *other, size_t length)
{
	return length != strlen(own) || g_ascii_strncasecmp(own, other, length) != 0 ||
	       strncmp(own, other, length) == 0 ||
	       FAIL(dataset->error, BLAME_USAGE,
		    "this dataset has %.*s, and BIDS allows no %s beside it, as they differ only in "
		    "case; export to another folder",
		    (int)length, other, own);
}

/* Of the names in a folder, and in the folders within it down to `depth`. */
static bool check_names(struct dataset *dataset, const char *path, int depth)
{
	g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);

	for (const char *name; folder && (name = g_dir_read_name(folder));) {
		const char *task = strstr(name, "task-");
		bool is_data = strcmp(path, dataset->root) != 0 || g_str_has_prefix(name, "sub-");

		if (!check_case(dataset, dataset->subject, name, strlen(name)) ||
		    (task && !check_case(dataset, dataset->task, task, strcspn(task, "_."))) ||
		    (depth && is_data &&
		     !check_names(dataset, path_in(dataset, path, name), depth - 1)))
			return false;
	}
	return true;
}

/* Its other rows and columns may be a researcher's own, and stay. */
static bool list_participant(struct dataset *dataset)
{
	const char *path = path_in(dataset, dataset->root, "participants.tsv");

	if (!exists(dataset, "participants.tsv"))
		return true;

	g_autofree char *text =
		text_file_read(path, path, LEGACY_TEXT_REFUSE, BLAME_USAGE, dataset->error);

	if (!text)
		return false;
	if (!g_str_has_prefix(text, "participant_id"))
		return FAIL(dataset->error, BLAME_USAGE,
			    "%s:1: the first column must be participant_id", path);

	size_t length = strlen(dataset->subject), end = strlen(text);

	for (const char *line = text; (line = strchr(line, '\n'));) {
		if (g_str_has_prefix(++line, dataset->subject) && strchr("\t\n", line[length]))
			return true;
		if (!check_case(dataset, dataset->subject, line, strcspn(line, "\t\n")))
			return false;
	}
	while (text[end - 1] == '\n')
		end--;

	g_autoptr(GString) longer = g_string_new_len(text, (gssize)end);

	g_string_append_printf(longer, "\n%s", dataset->subject);
	for (const char *c = text; *c && *c != '\n'; c++)
		g_string_append(longer, *c == '\t' ? "\tn/a" : "");
	return write_file(dataset, path, OUTPUT_REPLACE, g_string_append_c(longer, '\n')->str);
}

static bool add_run(struct dataset *dataset, const GArray *files)
{
	const int down_to_files = 3; /* past a subject, a session and a datatype */
	int64_t runs[DATATYPE_COUNT] = { 0 };

	if (!describe_dataset(dataset) || !check_names(dataset, dataset->root, down_to_files))
		return false;
	for (int i = 0; i < DATATYPE_COUNT; i++)
		if (!survey_runs(dataset, dataset->folders[i], &runs[i]))
			return false;
	for (guint i = 0; i < files->len; i++) {
		const struct bids_events *file = &g_array_index(files, struct bids_events, i);
		enum datatype type = file->is_scan ? SCANS : BEHAVIOUR;
		const char *stem = arena_printf(
			dataset->arena, "%s/%s_%s_run-%" G_GINT64_FORMAT "_events",
			dataset->folders[type], dataset->subject, dataset->task, ++runs[type]);

		if (!folder_make(dataset->folders[type], dataset->error) ||
		    !write_file(dataset, arena_printf(dataset->arena, "%s.tsv", stem), OUTPUT_NEW,
				file->table) ||
		    !write_file(dataset, arena_printf(dataset->arena, "%s.json", stem), OUTPUT_NEW,
				file->sidecar))
			return false;
	}
	return list_participant(dataset);
}

/* Exports to one dataset take turns, where its file system has locks. */
static bool add_run_alone(struct dataset *dataset, const GArray *files)
{
	int lock = open(dataset->root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (lock < 0)
		return FAIL(dataset->error, BLAME_USAGE, "cannot open the folder %s: %s",
			    dataset->root, g_strerror(errno));
	flock(lock, LOCK_EX);

	bool is_added = add_run(dataset, files);

	for (guint i = 0; !is_added && i < dataset->made->len; i++)
		unlink(dataset->made->pdata[i]);
	for (int i = 0; !is_added && i < DATATYPE_COUNT; i++)
		if (rmdir(dataset->folders[i]) == 0)
			rmdir(path_in(dataset, dataset->root, dataset->subject));
	close(lock);
	return is_added;
}

static bool has_scan(const GArray *files)
{
	for (guint i = 0; i < files->len; i++)
		if (g_array_index(files, struct bids_events, i).is_scan)
			return true;
	return false;
}

bool bids_write_run(struct database *database, const struct export_request *request,
		    struct error *error)
{
	struct arena arena = { 0 };
	g_autoptr(GPtrArray) made = g_ptr_array_new();

	RUN(database, "BEGIN");

	struct value summary = run_json_summary(database, &arena);
	g_autoptr(GArray) files = bids_make_events(database, request, summary, &arena);
	struct dataset dataset = {
		.root = request->path,
		.subject = arena_printf(&arena, "sub-%s",
					label_of(text_of(summary, "participant"), &arena)),
		.task = arena_printf(&arena, "task-%s",
				     label_of(text_of(summary, "experiment"), &arena)),
		.summary = summary,
		.arena = &arena,
		.made = made,
		.error = error,
	};

	RUN(database, "COMMIT");
	dataset.folders[BEHAVIOUR] =
		arena_printf(&arena, "%s/%s/beh", dataset.root, dataset.subject);
	dataset.folders[SCANS] = arena_printf(&arena, "%s/%s/func", dataset.root, dataset.subject);

	bool is_written =
		database_check(database, error) &&
		(files->len || FAIL(error, BLAME_USAGE, "the run has no finished trial%s",
				    request->all ? "" : " that reports anything; try --all")) &&
		(!request->has_scans || has_scan(files) ||
		 FAIL(error, BLAME_USAGE,
		      "--scans needs a run with a scanner's sync, and this has none")) &&
		folder_make(dataset.root, error) && add_run_alone(&dataset, files);

	arena_free(&arena);
	return is_written;
}
