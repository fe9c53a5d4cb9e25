#include "engine/record/rows.h"

#include "engine/base/json.h"
#include "engine/base/value_text.h"

/* A map that got no fields is still nil. */
static struct value as_map(struct value map)
{
	return map.kind == VALUE_NIL ? value_map(NULL, 0) : map;
}

static void put_column(struct database *database, const char *name, struct value first_trial)
{
	RUN(database, "INSERT OR IGNORE INTO result_column (name, first_trial) VALUES (?, ?)",
	    value_string(name), first_trial);
}

void rows_put_header(struct database *database, const struct run_header *header)
{
	RUN(database, "INSERT INTO run VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
	    value_string(header->experiment), value_string(header->participant),
	    value_integer(header->seed), value_string(header->bundle_path),
	    value_string(header->bundle_hash), value_string(header->rig_text),
	    value_string(header->inputs_text), value_string(header->info_json),
	    as_map(header->answers));
	RUN(database, "UPDATE edition SET number = ?", value_integer(header->edition));
	for (size_t i = 0; i < header->file_count; i++)
		RUN(database, "INSERT INTO file VALUES (NULL, ?, ?, ?)",
		    value_string(header->files[i].name), value_string(header->files[i].sha256),
		    value_string(header->files[i].text));
	for (size_t i = 0; i < header->trial_count; i++)
		RUN(database, "INSERT INTO planned_trial VALUES (NULL, ?)",
		    value_string(header->labels[i]));
	for (size_t i = 0; i < header->column_count; i++)
		put_column(database, header->columns[i], NIL_VALUE);
}

void rows_put_segment(struct database *database, int64_t number, int64_t first_trial,
		      const struct run_segment *segment)
{
	RUN(database,
	    "INSERT INTO segment VALUES (?1, ?2, 'running', NULL, ?3, ?4, ?5, ?6, ?6, ?7, ?8, ?9)",
	    value_integer(number), value_integer(first_trial),
	    value_string(timing_name(segment->timing)), value_string(STIMRIG_VERSION),
	    value_integer(segment->offset_ns), value_integer(g_get_real_time()),
	    as_map(segment->rig), as_map(segment->hardware), as_map(segment->tuning));
	for (size_t i = 0; i < segment->mended_count; i++)
		RUN(database, "INSERT INTO mended_file VALUES (NULL, ?, ?, ?, ?)",
		    value_integer(number), value_string(segment->mended_files[i].name),
		    value_string(segment->mended_files[i].sha256),
		    value_string(segment->mended_files[i].text));
}

void rows_put_status(struct database *database, int64_t segment, enum run_status status,
		     const char *reason)
{
	RUN(database,
	    "UPDATE segment SET status = ?, reason = ?, written_utc_us = ? WHERE number = ?",
	    value_string(run_status_name(status)), value_string(reason),
	    value_integer(g_get_real_time()), value_integer(segment));
}

void rows_put_origin(struct database *database, int64_t origin_ns)
{
	RUN(database, "UPDATE run SET origin_ns = ?", value_time(origin_ns));
}

/* Returns the cell's kind. */
static const char *cell_text(GString *text, struct value value)
{
	if (value.kind == VALUE_STRING || value.kind == VALUE_FUNCTION) {
		g_string_append(text, value.kind == VALUE_STRING ? value.string : "function");
		return "text";
	}
	if (value.kind == VALUE_BOOL) {
		g_string_append_c(text, value.boolean ? '1' : '0');
		return "boolean";
	}
	if (value.unit == UNIT_NONE && (value_is_number(value) || value.kind == VALUE_TIME)) {
		json_append_number(text, value);
		return "number";
	}
	json_append(text, value);
	return "json";
}

static void put_cell(struct database *database, int64_t trial, const struct field *cell)
{
	/* A trial that is built as the run goes may report what no earlier one did. */
	put_column(database, cell->name, value_integer(trial));
	if (cell->value.kind == VALUE_NIL)
		return;

	g_autoptr(GString) text = g_string_new(NULL);
	const char *kind = cell_text(text, cell->value);

	RUN(database,
	    "INSERT OR IGNORE INTO result_cell "
	    "SELECT ?, position, ?, ? FROM result_column WHERE name = ?",
	    value_integer(trial), value_string(kind), value_string(text->str),
	    value_string(cell->name));
}

static void put_call(struct database *database, const struct recorded_call *call)
{
	g_autofree char *argument = value_to_text(call->argument);

	RUN(database, "INSERT INTO script_call VALUES (NULL, ?, ?, ?, ?, ?, ?)",
	    value_integer(call->trial), value_integer(call->element), value_integer(call->function),
	    value_integer(call->number), value_bool(call->is_condition), value_string(argument));
}

static void put_step(struct database *database, int64_t trial, const struct recorded_step *step)
{
	g_autofree char *data = value_to_text(step->data);

	RUN(database, "INSERT INTO step VALUES (NULL, ?, ?, ?, ?, ?)", value_integer(trial),
	    value_integer(step->element), value_integer(step->after_ns), value_string(step->kind),
	    value_string(data));
}

static struct value number_if(bool is_there, double number)
{
	return is_there ? value_number(number) : NIL_VALUE;
}

void rows_put_trial(struct database *database, int64_t segment, const struct recorded_trial *trial)
{
	RUN(database, "INSERT INTO trial VALUES (?, ?, ?, ?, ?, ?, ?)",
	    value_integer(trial->number), value_integer(segment), value_string(trial->label),
	    value_integer(trial->start_ns), value_integer(trial->end_ns),
	    value_integer(trial->missed_frames), value_bool(trial->reports));
	for (size_t i = 0; i < trial->object_count; i++) {
		const struct recorded_object *object = &trial->objects[i];

		RUN(database, "INSERT INTO object VALUES (?, ?, ?, ?, ?, ?)",
		    value_integer(trial->number), value_integer((int64_t)i),
		    value_string(object->name), value_string(object->type),
		    as_map(object->properties), as_map(object->records));
	}
	for (size_t i = 0; i < trial->cells.count; i++)
		put_cell(database, trial->number, &trial->cells.fields[i]);
	for (size_t i = 0; i < trial->call_count; i++)
		put_call(database, &trial->calls[i]);
	for (size_t i = 0; i < trial->step_count; i++)
		put_step(database, trial->number, &trial->steps[i]);
	for (size_t i = 0; i < trial->saved_file_count; i++)
		RUN(database, "INSERT INTO saved_file VALUES (NULL, ?, ?, ?)",
		    value_integer(trial->number), value_integer(trial->saved_files[i].element),
		    value_string(trial->saved_files[i].name));
}

void rows_put_flip(struct database *database, int64_t segment, const struct recorded_flip *flip)
{
	RUN(database, "INSERT INTO flip VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
	    value_integer(segment), value_integer(flip->trial), value_integer(flip->frame),
	    value_integer(flip->sequence), value_integer(flip->time_ns),
	    value_integer(flip->missed), value_integer(flip->work_ns),
	    value_integer(flip->picture_ns), number_if(flip->shows_pointer, flip->pointer.x),
	    number_if(flip->shows_pointer, flip->pointer.y));
}

void rows_put_bridged(struct database *database, const struct bridged_element *bridged)
{
	RUN(database, "INSERT OR IGNORE INTO bridged_element VALUES (?, ?, ?)",
	    value_integer(bridged->time_ns), value_integer(bridged->trial),
	    value_integer(bridged->element));
}

void rows_put_input(struct database *database, int64_t segment, const struct recorded_input *input)
{
	RUN(database, "INSERT INTO input VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
	    value_integer(segment), value_integer(input->trial), value_time(input->time_ns),
	    value_string(input->kind), value_integer(input->device), value_integer(input->code),
	    value_string(input->key), value_string(input->text), value_string(input->source),
	    number_if(input->is_pointing, input->motion.x),
	    number_if(input->is_pointing, input->motion.y),
	    number_if(input->is_pointing, input->pointer.x),
	    number_if(input->is_pointing, input->pointer.y));
}

void rows_put_warning(struct database *database, int64_t segment, int64_t trial, int64_t time_ns,
		      const char *text)
{
	RUN(database, "INSERT INTO warning VALUES (NULL, ?, nullif(?, 0), ?, ?)",
	    value_integer(segment), value_integer(trial), value_time(time_ns), value_string(text));
}
