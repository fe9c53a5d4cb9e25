/* An array from a MAT file. */
#include "engine/base/mat_file.h"
#include "engine/design/motion_formats.h"

static bool copy_numbers(const struct matio *matio G_GNUC_UNUSED, matvar_t *variable,
			 const char *name, void *context, struct error *error)
{
	struct number_array *array = context;

	if (!mat_is_real(variable) || variable->rank < 2 || variable->rank > 3 || !variable->data ||
	    !variable->nbytes)
		return FAIL(error, BLAME_BUNDLE,
			    "%s is not a 2-D or 3-D array of real numbers; dataExpr can reach into "
			    "structs and cells, as in \"walkers{2}.data\"",
			    name);
	array->rows = variable->dims[0];
	array->columns = variable->dims[1];
	array->pages = variable->rank == 3 ? variable->dims[2] : 1;

	size_t count = array->rows * array->columns * array->pages;

	array->values = g_new(double, count);
	for (size_t i = 0; i < count; i++)
		array->values[i] = mat_number_at(variable, i);
	return true;
}

bool motion_mat_read(const struct motion_source *source, struct number_array *array,
		     struct error *error)
{
	struct mat_request request = { source->path, source->variable,
				       "dataExpr",   copy_numbers,
				       array,	     NULL };

	if (mat_file_read(&request, error))
		return true;
	error_prefix(error, "%s: ", source->name);
	return false;
}
