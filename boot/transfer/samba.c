#include "boot/transfer/samba.h"

#include <unistd.h>

#include "boot/transfer/child.h"
#include "boot/transfer/files.h"
#include "boot/transfer/ledger.h"
#include "boot/transfer/run_files.h"
#include "boot/transfer/share.h"
#include "engine/base/tree.h"
#include "engine/record/database.h"

#define LONGEST_NETBIOS_NAME 15

extern const char boot_transfer_smb_server_conf[];

static char *shown_folder(const char *data)
{
	g_autofree char *relative = g_build_filename(data, LEDGER_FOLDER, "shown", NULL);

	return g_canonicalize_filename(relative, NULL);
}

static char *netbios_name(const char *machine)
{
	g_autofree char *start = g_strndup(*machine ? machine : "stimrig", LONGEST_NETBIOS_NAME);

	return g_strcanon(g_ascii_strup(start, -1), G_CSET_A_2_Z G_CSET_DIGITS, '-');
}

static bool write_in(const char *folder, const char *name, const char *text, struct error *error)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);

	return files_write(path, text, error);
}

static bool write_config(const char *data, const char *state, const struct samba_setup *setup,
			 struct error *error)
{
	g_autoptr(GString) config = g_string_new(boot_transfer_smb_server_conf);
	g_autofree char *shown = shown_folder(data), *name = netbios_name(setup->machine);
	g_autofree char *users = g_strdup_printf("%s = " SHARE_USER "\n", setup->account);
	g_autofree char *discovery = g_strdup_printf("NETBIOS_NAME=%s\n", name);

	g_string_replace(config, "@NAME@", name, 0);
	g_string_replace(config, "@SHARE@", SHARE_NAME, 0);
	g_string_replace(config, "@ACCOUNT@", setup->account, 0);
	g_string_replace(config, "@RUNTIME@", setup->runtime, 0);
	g_string_replace(config, "@STATE@", state, 0);
	g_string_replace(config, "@SHOWN@", shown, 0);
	return write_in(state, "smb.conf", config->str, error) &&
	       write_in(state, "users.map", users, error) &&
	       write_in(state, "discovery.env", discovery, error);
}

/* From nothing, so that no database that a power cut has damaged is ever used again. */
static bool write_password(const char *state, const struct samba_setup *setup,
			   struct progress *progress, struct error *error)
{
	g_autofree char *config = g_build_filename(state, "smb.conf", NULL);
	g_autofree char *twice = g_strdup_printf("%s\n%s\n", setup->password, setup->password);
	g_autoptr(GPtrArray) names = files_list(state, error);
	const char *const arguments[] = {
		"pdbedit", "--configfile", config, "--create", "--password-from-stdin",
		"--user",  setup->account, NULL
	};

	for (guint i = 0; names && i < names->len; i++) {
		g_autofree char *path = g_build_filename(state, names->pdata[i], NULL);

		if (g_str_has_suffix(path, ".tdb"))
			unlink(path);
	}
	return child_check(&(struct child){ .arguments = arguments, .input_text = twice }, progress,
			   error);
}

static bool make_runtime(const char *runtime, const char *name, struct error *error)
{
	g_autofree char *path = g_build_filename(runtime, name, NULL);

	return g_mkdir_with_parents(path, 0755) == 0 || fail_file(error, "make", path);
}

bool samba_configure(const char *data, const struct samba_setup *setup, struct progress *progress,
		     struct error *error)
{
	g_autofree char *private = files_private(data, error);
	g_autofree char *state = private ? g_build_filename(private, "samba", NULL) : NULL;

	return state && write_config(data, state, setup, error) &&
	       make_runtime(setup->runtime, "lock", error) &&
	       make_runtime(setup->runtime, "cache", error) &&
	       write_password(state, setup, progress, error);
}

static bool link_files(const struct run_files *files, const char *shown, struct error *error)
{
	for (guint i = 0; i < files->names->len; i++) {
		const char *name = files->names->pdata[i];
		g_autofree char *from = g_build_filename(files->run->folder, name, NULL);
		g_autofree char *to = g_build_filename(shown, files->run->key, name, NULL);
		g_autofree char *parent = g_path_get_dirname(to);

		if (files->run->interrupted && strcmp(name, DATABASE_NAME) == 0)
			continue;
		if (g_mkdir_with_parents(parent, 0755) != 0 || link(from, to) != 0)
			return fail_file(error, "share", from);
	}
	return true;
}

static bool show_run(const struct stored_run *run, const char *shown, GKeyFile *ledger,
		     struct error *error)
{
	struct run_files files;

	/* It is going on. */
	if (!run_files_open(&files, run, ledger, error))
		return true;

	bool ok = !files.settled || link_files(&files, shown, error);

	run_files_close(&files);
	return ok;
}

bool samba_show_runs(const char *data, struct progress *progress, struct error *error)
{
	g_autofree char *shown = shown_folder(data);
	g_autoptr(GPtrArray) runs = runs_list(data, progress, error);
	g_autoptr(GKeyFile) ledger = ledger_load(data);
	struct error unused;

	samba_hide_runs(data);

	bool ok =
		runs && (g_mkdir_with_parents(shown, 0755) == 0 || fail_file(error, "make", shown));

	for (guint i = 0; ok && i < runs->len; i++)
		ok = progress_check(progress, error) &&
		     show_run(runs->pdata[i], shown, ledger, error);
	/* All that is new in it is which runs need not be settled again. */
	ledger_save(ledger, data, &unused);
	return ok;
}

void samba_hide_runs(const char *data)
{
	g_autofree char *shown = shown_folder(data);

	tree_remove(shown);
}
