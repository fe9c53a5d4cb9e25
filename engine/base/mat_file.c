#include "engine/base/mat_file.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#define VERSION_5_HEADER 128
#define OBJECTS_NOTE                                                                               \
	"; it holds a MATLAB object, such as a table, which only MATLAB can read; there, run "     \
	"writetable(NAME, 'trials.csv'), and read that"

/* Of some damage libmatio tells only its log function, which is given no context. */
static _Thread_local bool has_complained;

static void note_complaint(int level, char *message)
{
	(void)level, (void)message;
	has_complained = true;
}

static bool matio_load(struct matio *matio, struct error *error)
{
	void *library = dlopen(STIMRIG_MATIO, RTLD_NOW);
	bool whole = library != NULL;

#define LOAD(name) whole = whole && (matio->name = dlsym(library, "Mat_" #name)) != NULL;
	MATIO_FUNCTIONS(LOAD)
#undef LOAD
	return whole ||
	       FAIL(error, BLAME_MACHINE, "a MAT file needs libmatio: install it (%s)", dlerror());
}

struct outline {
	bool is_cut_short;
	size_t variable_count;
};

/*
 * Of a version 5 file. libmatio takes one that ends early for one with fewer variables, or with
 * zeros, and it passes over a variable that is an object.
 */
static struct outline outline_of(int file)
{
	struct outline outline = { 0 };
	char bytes[VERSION_5_HEADER];
	size_t size = (size_t)lseek(file, 0, SEEK_END), at = sizeof bytes;
	uint64_t objects_at;

	if (pread(file, bytes, sizeof bytes, 0) != sizeof bytes)
		return outline;

	bool is_little = memcmp(bytes + at - 4, "\0\1IM", 4) == 0;

	if (!is_little && memcmp(bytes + at - 4, "\1\0MI", 4) != 0)
		return outline;
	/* The header says which element holds the contents of objects, and is no variable. */
	memcpy(&objects_at, bytes + at - 12, sizeof objects_at);
	objects_at = is_little ? GUINT64_FROM_LE(objects_at) : GUINT64_FROM_BE(objects_at);
	for (uint32_t tag[2]; pread(file, tag, sizeof tag, (off_t)at) == sizeof tag;) {
		outline.variable_count += at != objects_at && tag[1];
		at += sizeof tag + (is_little ? GUINT32_FROM_LE(tag[1]) : GUINT32_FROM_BE(tag[1]));
	}
	outline.is_cut_short = at > size;
	return outline;
}

/* Follows steps such as ".field" and "{2}". NULL if one leads nowhere. */
static matvar_t *descend(const struct matio *matio, matvar_t *variable, const char *steps)
{
	while (variable && *steps) {
		size_t length = strcspn(steps + 1, ".{");
		g_autofree char *step = g_strndup(steps + 1, length);
		char *end;
		gint64 index = g_ascii_strtoll(step, &end, 10);

		if (*steps == '.' && variable->class_type == MAT_C_STRUCT && variable->rank == 2 &&
		    variable->dims[0] == 1 && variable->dims[1] == 1 && variable->data)
			variable = matio->VarGetStructFieldByName(variable, step, 0);
		else if (*steps == '{' && variable->class_type == MAT_C_CELL && variable->data &&
			 strcmp(end, "}") == 0 && index >= 1 && index <= INT32_MAX)
			variable = matio->VarGetCell(variable, (int)index - 1);
		else
			return NULL;
		steps += 1 + length;
	}
	return variable;
}

bool mat_is_real(const matvar_t *variable)
{
	return variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64 &&
	       !variable->isComplex;
}

double mat_number_at(const matvar_t *variable, size_t index)
{
	switch (variable->class_type) {
#define CLASS(name, type)                                                                          \
	case MAT_C_##name:                                                                         \
		return (double)((const type *)variable->data)[index];
		CLASS(SINGLE, float)
		CLASS(INT8, int8_t)
		CLASS(UINT8, uint8_t)
		CLASS(INT16, int16_t)
		CLASS(UINT16, uint16_t)
		CLASS(INT32, int32_t)
		CLASS(UINT32, uint32_t)
		CLASS(INT64, int64_t)
		CLASS(UINT64, uint64_t)
#undef CLASS
	default:
		return ((const double *)variable->data)[index];
	}
}

static bool is_admitted(const struct matio *matio, mat_t *file, const char *name,
			const struct mat_request *request, struct error *error)
{
	matvar_t *header = request->admit ? matio->VarReadInfo(file, name) : NULL;
	bool is_array = header && mat_is_real(header) && header->dims && header->rank == 2;
	bool ok = !is_array || request->admit(header->dims[0], header->dims[0] * header->dims[1],
					      request->context, error);

	matio->VarFree(header);
	return ok;
}

static bool read_variable(const struct matio *matio, mat_t *file, size_t variable_count,
			  const struct mat_request *request, struct error *error)
{
	const char *expression = request->expression;
	g_autoptr(GString) listed = g_string_new(NULL);
	size_t count = 0;
	char *const *names = matio->GetDir(file, &count);
	size_t listed_count = 0;

	for (size_t i = 0; names && i < count; i++)
		if (names[i] && names[i][0])
			g_string_append_printf(listed, "%s%s", listed_count++ ? ", " : "",
					       names[i]);

	bool has_objects = variable_count > listed_count;
	const char *note = has_objects ? OBJECTS_NOTE : "";

	if (!listed->len || !g_utf8_validate(listed->str, -1, NULL))
		return FAIL(error, BLAME_BUNDLE, "it holds no variable that can be read%s", note);
	if (!expression && (has_objects || listed_count > 1))
		return FAIL(error, BLAME_BUNDLE, "set %s to one of its variables: %s%s",
			    request->option, listed->str, note);
	expression = expression ? expression : listed->str;

	g_autofree char *name = g_strndup(expression, strcspn(expression, ".{"));

	if (!is_admitted(matio, file, name, request, error))
		return false;

	matvar_t *whole = matio->VarRead(file, name);
	matvar_t *part = has_complained ? NULL : descend(matio, whole, expression + strlen(name));
	bool ok = part ? request->take(matio, part, expression, request->context, error)
		       : FAIL(error, BLAME_BUNDLE, "it has no %s; its variables are %s%s",
			      expression, listed->str, note);

	matio->VarFree(whole);
	return ok;
}

bool mat_file_read(const struct mat_request *request, struct error *error)
{
	int descriptor = open(request->path, O_RDONLY | O_CLOEXEC);
	struct outline outline = { 0 };
	struct matio matio;

	if (descriptor >= 0) {
		outline = outline_of(descriptor);
		close(descriptor);
	}
	if (outline.is_cut_short)
		return FAIL(error, BLAME_BUNDLE, "the file is cut short");
	if (!matio_load(&matio, error))
		return false;
	/* The message is const in Debian 13's matio, and not in Debian 12's. */
	matio.LogInitFunc("stimrig", (void *)note_complaint);
	has_complained = false;

	mat_t *file = matio.Open(request->path, MAT_ACC_RDONLY);

	if (!file)
		return FAIL(error, BLAME_BUNDLE, "it is not a MAT file, or is damaged");

	bool ok = read_variable(&matio, file, outline.variable_count, request, error);

	matio.Close(file);
	return has_complained ? FAIL(error, BLAME_BUNDLE, "the file is damaged; save it again")
			      : ok;
}
