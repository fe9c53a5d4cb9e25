#include "boot/transfer/progress.h"

void progress_start(struct progress *progress, int64_t total_bytes)
{
	if (!progress)
		return;
	progress->done_bytes = 0;
	progress->total_bytes = total_bytes;
}

bool progress_check(struct progress *progress, struct error *error)
{
	return !progress || !progress->cancel || FAIL(error, BLAME_USAGE, "cancelled");
}

bool progress_add(struct progress *progress, int64_t bytes, struct error *error)
{
	if (progress) {
		int64_t done = progress->done_bytes + bytes, total = progress->total_bytes;

		progress->done_bytes = done < total ? done : total;
	}
	return progress_check(progress, error);
}

void progress_finish(struct progress *progress)
{
	if (progress)
		progress->done_bytes = progress->total_bytes;
}
