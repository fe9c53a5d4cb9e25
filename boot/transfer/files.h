/* What the modules of this folder all do with files. Any thread may call. */
#pragma once

#include <glib.h>
#include <sys/stat.h>

#include "boot/transfer/progress.h"
#include "engine/design/archive.h"

#define MIB (INT64_C(1) << 20)

/* Whether we may change this machine: mount sticks, and start and stop services. */
bool on_appliance(void);

/* A watch that counts into `progress`. */
struct watch progress_watch(struct progress *progress);

/* Fails with "cannot VERB PATH: " and errno in words. */
bool fail_file(struct error *error, const char *verb, const char *path);

/* The names in a folder, sorted, without the hidden ones. Unlike GDir, it notices a read error. */
GPtrArray *files_list(const char *folder, struct error *error);

/* These do not follow a link. */
bool files_is_folder(const char *path);
bool files_has(const char *folder, const char *name);

/* Makes a new file. Little is left for a flush to do, so that a cancel never waits long. */
bool files_copy(const char *from, const char *to, bool durable, struct progress *progress,
		struct error *error);

/* Adds the file to `checksum` as its disk has it, and not as the kernel's cache does. */
bool files_hash(const char *path, GChecksum *checksum, struct progress *progress,
		struct error *error);

/* Flushes the whole file system that holds `folder`. */
bool files_flush(const char *folder, struct error *error);

/* Durably, and whole or not at all. It makes the folder. */
bool files_write(const char *path, const char *text, struct error *error);

/* DATA/private, which it makes, and closes to other users. Free it with g_free. */
char *files_private(const char *data, struct error *error);

/* FOLDER/NAME. One that is missing or unreadable is empty. */
GKeyFile *ini_load(const char *folder, const char *name);
bool ini_save(GKeyFile *ini, const char *folder, const char *name, struct error *error);
/* "" if there is none. */
void ini_get(GKeyFile *ini, const char *group, const char *key, char *text, size_t size);

/* A name that FAT, Windows and smbclient all take. Free these with g_free. */
char *portable_name(const char *name);
char *portable_path(const char *path);

/* `length` characters of `alphabet`, from the kernel's generator, and then a NUL. */
void random_text(char *text, size_t length, const char *alphabet);
