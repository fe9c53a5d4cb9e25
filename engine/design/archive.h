/* Unpacks a bundle that comes as a .zip. */
#pragma once

#include <stdint.h>

#include "engine/base/temporary_folder.h"

#define BUNDLE_MOST_BYTES (INT64_C(16) << 30)
#define BUNDLE_MOST_FILES 100000
/* A file takes up to this much more of a disk than its size. */
#define FILE_OVERHEAD_BYTES 4096

/* Is told of each piece of a long job, and stops the job by failing. */
struct watch {
	bool (*step)(void *context, int64_t bytes, struct error *error);
	void *context;
};

/* `watch` may be NULL. */
static inline bool watch_step(const struct watch *watch, int64_t bytes, struct error *error)
{
	return !watch || watch->step(watch->context, bytes, error);
}

/* Of a bundle that is to be unpacked or copied. */
bool archive_check_limits(int64_t bytes, int64_t files, struct error *error);

/* What an archive says of itself, which unpacking does not trust. */
struct archive_survey {
	bool has_script; /* where a bundle has it */
	int64_t bytes, files;
};

/* If the archive is damaged, it fails, and the survey is of what could be read. */
bool archive_survey(const char *path, const char *script, struct archive_survey *survey,
		    const struct watch *watch, struct error *error);

/*
 * Refuses links, paths that lead out of the folder, and more than fits, all from the archive's
 * listing, before anything is written. Leaves out hidden files and what macOS adds.
 */
struct temporary_folder *archive_unpack(const char *path, struct error *error);

/* The same into a folder of the caller's, who removes it if this fails. */
bool archive_unpack_into(const char *path, const char *folder, int64_t room_bytes,
			 const struct watch *watch, struct error *error);

/* The folder within an unpacked archive that is the bundle's top. Free it with g_free. */
char *archive_root(const char *unpacked);
