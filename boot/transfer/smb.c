#include "boot/transfer/smb.h"

#include "boot/transfer/child.h"
#include "boot/transfer/files.h"

#define SMB_PORT 445
#define ADDRESS_FORM "write it as \\\\server\\share or \\\\server\\share\\folder"

extern const char boot_transfer_smb_client_conf[];

static bool parse_server(const char *text, struct smb_address *address)
{
	g_autoptr(GRegex) form = g_regex_new(
		"^(?|([\\w][\\w.-]*)|\\[([0-9a-fA-F:.]+)\\])(?::([0-9]+))?$", 0, 0, NULL);
	g_autoptr(GMatchInfo) match = NULL;

	if (!g_regex_match(form, text, 0, &match))
		return false;

	g_autofree char *server = g_match_info_fetch(match, 1),
			*port = g_match_info_fetch(match, 2);
	guint64 number = SMB_PORT;

	if (port && *port && !g_ascii_string_to_unsigned(port, 10, 1, 65535, &number, NULL))
		return false;
	address->port = (int)number;
	return g_strlcpy(address->server, server, sizeof address->server) < sizeof address->server;
}

bool smb_parse_address(const char *text, struct smb_address *address, struct error *error)
{
	g_autofree char *plain = g_strstrip(g_strdelimit(g_utf8_make_valid(text, -1), "\\", '/'));
	bool has_scheme = g_ascii_strncasecmp(plain, "smb://", 6) == 0;
	g_auto(GStrv) parts = g_strsplit(plain + (has_scheme ? 6 : 0), "/", -1);

	*address = (struct smb_address){ 0 };
	for (char **part = parts; *part; part++) {
		if (!**part)
			continue;
		if (!*address->server) {
			/* Not quoted, as it could be user:password@server. */
			if (!parse_server(*part, address))
				return FAIL(
					error, BLAME_USAGE,
					"the address does not start with a server; " ADDRESS_FORM);
		} else if (g_regex_match_simple("[<>:\"|?*;[:cntrl:]]|[. ]$", *part, 0, 0)) {
			return FAIL(
				error, BLAME_USAGE,
				"a share or folder cannot be called \"%s\": leave out < > : \" | ? * ; "
				"and a dot or space at the end",
				*part);
		} else if (!*address->share) {
			g_strlcpy(address->share, *part, sizeof address->share);
		} else {
			g_strlcat(address->folder, *address->folder ? "/" : "",
				  sizeof address->folder);
			g_strlcat(address->folder, *part, sizeof address->folder);
		}
	}
	return *address->share ||
	       FAIL(error, BLAME_USAGE, "the address names no share; " ADDRESS_FORM);
}

enum fault {
	FAULT_LOGIN,
	FAULT_LINK,
	FAULT_OTHER
};

/* The first that smbclient has printed is taken to be the cause. */
static const struct {
	const char *pattern, *words;
	enum fault fault;
} causes[] = {
	{ "NT_STATUS_(LOGON_FAILURE|WRONG_PASSWORD|NO_SUCH_USER)",
	  "refused the user name or the password", FAULT_LOGIN },
	{ "NT_STATUS_(ACCOUNT_|PASSWORD_)",
	  "says that the account is locked or off, or that its password has expired", FAULT_LOGIN },
	{ "session setup failed: NT_STATUS_(ACCESS_DENIED|INVALID_SIGNATURE)|Bad SMB2.* signature",
	  "did not accept the user name and the password", FAULT_LOGIN },
	{ "NT_STATUS_BAD_NETWORK_NAME", "has no share of that name", FAULT_LINK },
	{ "Connection to .* failed", "cannot be reached. Check its name and the network cable",
	  FAULT_LINK },
	{ "NT_STATUS_(CONNECTION_|IO_TIMEOUT|END_OF_FILE|NETWORK_NAME_DELETED|PIPE_BROKEN)",
	  "stopped answering", FAULT_LINK },
	{ "protocol negotiation failed", "does not offer SMB2 or SMB3", FAULT_LINK },
	{ "NT_STATUS_(DISK_FULL|QUOTA_EXCEEDED)", "has no room left", FAULT_OTHER },
	{ "NT_STATUS_(ACCESS_DENIED|MEDIA_WRITE_PROTECTED|NETWORK_ACCESS_DENIED)",
	  "does not let this user write and read in that folder", FAULT_OTHER },
};

static bool explain(struct smb *smb, const GString *messages)
{
	g_autofree char *text = g_strstrip(g_utf8_make_valid(messages->str, -1));
	const char *last_line = strrchr(text, '\n');

	for (size_t i = 0; i < G_N_ELEMENTS(causes); i++) {
		if (g_regex_match_simple(causes[i].pattern, text, 0, 0)) {
			smb->refused = causes[i].fault == FAULT_LOGIN;
			smb->unreachable = causes[i].fault == FAULT_LINK;
			return FAIL(smb->destination.error, BLAME_MACHINE, "the server %s %s",
				    smb->address.server, causes[i].words);
		}
	}
	return FAIL(smb->destination.error, BLAME_MACHINE, "the server %s failed: %s",
		    smb->address.server, last_line ? last_line + 1 : text);
}

/*
 * smbclient goes on after a command that fails, and its status is that of the last one. With `has`,
 * a name that is not there is an answer and not a failure.
 */
static bool call(struct destination *to, struct child child, const char *commands, bool *has)
{
	struct smb *smb = (struct smb *)to;
	g_autofree char *service =
		g_strdup_printf("//%s/%s", smb->address.server, smb->address.share);
	g_autofree char *port = g_strdup_printf("%d", smb->address.port);
	/* Signing also fails where a server would take a wrong user for a guest. */
	const char *const arguments[] = { "smbclient",
					  service,
					  "--port",
					  port,
					  "--configfile",
					  smb->config_path,
					  "--user",
					  smb->settings->user,
					  "--use-kerberos=off",
					  "--client-protection=sign",
					  "--command",
					  commands,
					  NULL };
	g_autoptr(GString) messages = g_string_new(NULL);
	bool succeeded;

	child.arguments = arguments;
	child.password = smb->settings->password;
	smb->unreachable = !child_run(&child, messages, &succeeded, to->progress, to->error);
	if (smb->unreachable)
		return false;
	if (has)
		*has = succeeded;
	return succeeded ||
	       (has && (strstr(messages->str, "NT_STATUS_OBJECT_NAME_NOT_FOUND") ||
			strstr(messages->str, "NT_STATUS_OBJECT_PATH_NOT_FOUND"))) ||
	       explain(smb, messages);
}

/* Quoted, from the share's top. No part of it has a quote or a semicolon. */
static char *quote(struct destination *to, const char *path)
{
	const char *folder = ((struct smb *)to)->address.folder;

	return g_strdelimit(g_strdup_printf("\"/%s%s%s\"", folder, *folder ? "/" : "", path), "/",
			    '\\');
}

static bool has_folder(struct destination *to, const char *path, bool *has)
{
	g_autofree char *quoted = quote(to, path), *command = g_strconcat("cd ", quoted, NULL);

	return call(to, (struct child){ 0 }, command, has);
}

static GString *commands_to_make_parents(const char *quoted)
{
	GString *commands = g_string_new(NULL);

	for (const char *end = strchr(quoted + 2, '\\'); end; end = strchr(end + 1, '\\'))
		g_string_append_printf(commands, "mkdir %.*s\";", (int)(end - quoted), quoted);
	return commands;
}

static bool make_folder(struct destination *to, const char *path)
{
	g_autofree char *quoted = quote(to, path);
	g_autoptr(GString) commands = commands_to_make_parents(quoted);

	g_string_append_printf(commands, "mkdir %s;cd %s", quoted, quoted);
	return call(to, (struct child){ 0 }, commands->str, NULL);
}

static bool remove_folder(struct destination *to, const char *path)
{
	g_autofree char *quoted = quote(to, path), *command = g_strconcat("deltree ", quoted, NULL);
	bool has;

	return has_folder(to, path, &has) && (!has || call(to, (struct child){ 0 }, command, NULL));
}

static bool put(struct destination *to, const char *local_path, const char *path)
{
	g_autofree char *quoted = quote(to, path), *command = g_strconcat("put - ", quoted, NULL);

	return call(to, (struct child){ .input_path = local_path }, command, NULL);
}

static bool hash(struct destination *to, const char *path, GChecksum *checksum, bool *has)
{
	g_autofree char *quoted = quote(to, path);
	g_autofree char *command = g_strconcat("get ", quoted, " " CHILD_DATA_PATH, NULL);

	return call(to, (struct child){ .data = checksum }, command, has);
}

static bool rename_folder(struct destination *to, const char *path, const char *new_path)
{
	g_autofree char *quoted = quote(to, path), *new_quoted = quote(to, new_path);
	g_autoptr(GString) commands = commands_to_make_parents(new_quoted);

	g_string_append_printf(commands, "rename %s %s", quoted, new_quoted);
	return call(to, (struct child){ 0 }, commands->str, NULL);
}

static const struct destination_calls smb_calls = {
	has_folder, make_folder, remove_folder, put, hash, rename_folder,
};

bool smb_open(struct smb *smb, const char *data, const struct push_settings *settings,
	      struct progress *progress, struct error *error)
{
	g_autofree char *private = files_private(data, error);

	*smb = (struct smb){ .destination = { &smb_calls, progress, error, .tidies = false },
			     .settings = settings };
	if (!private || !smb_parse_address(settings->address, &smb->address, error))
		return false;

	g_autofree char *state = g_build_filename(private, "smbclient", NULL);
	g_autofree char *path = g_build_filename(state, "smb.conf", NULL);
	g_autoptr(GString) config = g_string_new(boot_transfer_smb_client_conf);

	g_string_replace(config, "@STATE@", state, 0);
	if (!files_write(path, config->str, error))
		return false;
	smb->config_path = g_steal_pointer(&path);
	return true;
}

void smb_close(struct smb *smb)
{
	g_free(smb->config_path);
}
