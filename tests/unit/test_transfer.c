#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>

#include "boot/transfer/drives.h"
#include "boot/transfer/files.h"
#include "boot/transfer/library.h"
#include "boot/transfer/share.h"
#include "boot/transfer/smb.h"
#include "tests/unit/scratch.h"

#define USB(node_, disk_, ...)                                                                     \
	{                                                                                          \
		.node = (node_), .disk = (disk_), .size_bytes = 1 << 30, .removable = true,        \
		.probed = true, __VA_ARGS__                                                        \
	}

#define assert_offers(expected, ...)                                                               \
	do {                                                                                       \
		const struct block_device devices_[] = { __VA_ARGS__ };                            \
		g_autofree char *actual_ = offered(devices_, G_N_ELEMENTS(devices_));              \
		assert_string_equal(actual_, expected);                                            \
	} while (0)

static char *offered(const struct block_device *devices, size_t count)
{
	g_autoptr(GArray) volumes = drives_volumes(devices, count);
	GString *text = g_string_new(NULL);

	for (guint i = 0; i < volumes->len; i++) {
		const struct volume *volume = &g_array_index(volumes, struct volume, i);

		g_string_append_printf(text, "[%s %s %s %s]", volume->device, volume->label,
				       volume->file_system,
				       *volume->trouble ? volume->trouble : volume->driver);
	}
	return g_string_free(text, false);
}

static void a_stick_is_offered_with_or_without_a_partition_table(void **state G_GNUC_UNUSED)
{
	assert_offers("[b1 LAB FAT32 vfat][c Cruzer NTFS ntfs3]", USB("b", "b", .type = NULL),
		      USB("b1", "b", .type = "vfat", .version = "FAT32", .label = "LAB"),
		      USB("c", "c", .type = "ntfs", .version = "3.1", .model = "Cruzer"));
	assert_offers("[b Untitled exFAT exfat]", USB("b", "b", .type = "exfat"),
		      USB("b1", "b", .type = NULL));
}

static void the_system_disk_is_never_offered(void **state G_GNUC_UNUSED)
{
	assert_offers("", USB("a", "a", .type = NULL), USB("a1", "a", .type = "vfat"),
		      USB("a2", "a", .type = "ext4", .in_use = true));
}

static void
fixed_disks_empty_readers_and_unprobed_sticks_are_not_offered(void **state G_GNUC_UNUSED)
{
	assert_offers("", { "a", "a", .type = "ntfs", .size_bytes = 1, .probed = true },
		      { "b", "b", .removable = true, .probed = true }, USB("c", "c", .type = NULL),
		      { "c1", "c", .size_bytes = 1, .removable = true });
}

static void a_stick_that_cannot_be_used_is_listed_with_the_reason(void **state G_GNUC_UNUSED)
{
	assert_offers("[b Untitled  it is not formatted. Format it as exFAT or FAT32]",
		      USB("b", "b", .type = NULL));
	assert_offers("[b2 Untitled APFS stimrig cannot read APFS. Format it as exFAT or FAT32]",
		      USB("b", "b", .type = NULL),
		      USB("b1", "b", .type = "vfat",
			  .partition_type = "c12a7328-f81f-11d2-ba4b-00a0c93ec93b"),
		      USB("b2", "b", .type = "apfs"));
}

static void folders_come_and_go_as_sticks_off_the_appliance(void **state G_GNUC_UNUSED)
{
	struct error error;

	setenv("STIMRIG_STICKS", ".", true);

	struct sticks *sticks = sticks_open("data", &error);

	g_array_unref(sticks_list(sticks));
	scratch_write("file", "", 0);
	assert_false(sticks_changed(sticks));
	mkdir("LAB", 0755);
	assert_true(sticks_changed(sticks));
	assert_false(sticks_changed(sticks));

	g_autoptr(GArray) volumes = sticks_list(sticks);

	assert_int_equal(volumes->len, 1);
	assert_string_equal(g_array_index(volumes, struct volume, 0).label, "LAB");
	rmdir("LAB");
	assert_true(sticks_changed(sticks));
	sticks_close(sticks);
}

static void names_are_made_safe_for_windows(void **state G_GNUC_UNUSED)
{
	static const char *const cases[][2] = {
		{ "größe 1", "größe 1" },  { "a<>:\"/\\|?*;\tb", "a___________b" },
		{ "NUL.txt", "_NUL.txt" }, { "com1", "_com1" },
		{ "console", "console" },  { "..", "__" },
		{ "end ", "end_" },	   { "", "_" },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
		g_autofree char *name = portable_name(cases[i][0]);

		assert_string_equal(name, cases[i][1]);
	}
}

static void an_address_is_read_as_windows_and_macos_write_it(void **state G_GNUC_UNUSED)
{
	static const char *const cases[][2] = {
		{ "\\\\nas\\lab", "nas 445 lab " },
		{ " nas.example/lab$/raw data/b/ ", "nas.example 445 lab$ raw data/b" },
		{ "SMB://[::1]:4450/lab/a", "::1 4450 lab a" },
	};
	struct smb_address address;
	struct error error;

	for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
		assert_true(smb_parse_address(cases[i][0], &address, &error));

		g_autofree char *parts = g_strdup_printf(
			"%s %d %s %s", address.server, address.port, address.share, address.folder);

		assert_string_equal(parts, cases[i][1]);
	}
}

static void a_bad_address_is_refused_without_repeating_a_password(void **state G_GNUC_UNUSED)
{
	static const char *const cases[] = { "",
					     "nas",
					     "Z:\\lab",
					     "nas:0/lab",
					     "nas/lab/../a",
					     "nas/lab/a;b",
					     "nas/lab/a\"b",
					     "smb://ann:secret@nas/lab" };
	struct smb_address address;
	struct error error;

	for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
		assert_false(smb_parse_address(cases[i], &address, &error));
		assert_null(strstr(error.text, "secret"));
	}
}

static void serving_is_off_at_first_and_keeps_its_own_password(void **state G_GNUC_UNUSED)
{
	struct error error;

	assert_false(share_settings("a").on || push_settings("a").on);
	assert_true(share_set("a", true, &error) && share_set("b", true, &error));

	struct share_settings first = share_settings("a"), other = share_settings("b");

	assert_true(first.on);
	assert_true(g_regex_match_simple("^([a-z2-9]{4}-){3}[a-z2-9]{4}$", first.password, 0, 0));
	assert_string_not_equal(first.password, other.password);
	assert_true(share_set("a", false, &error));

	struct share_settings later = share_settings("a");

	assert_false(later.on);
	assert_string_equal(later.password, first.password);
}

static void write_zip_of_zeros(const char *path, size_t size)
{
	struct archive *archive = archive_write_new();
	struct archive_entry *entry = archive_entry_new();
	char *zeros = g_malloc0(size);

	archive_write_set_format_zip(archive);
	archive_write_open_filename(archive, path);
	archive_entry_set_pathname(entry, "experiment.lua");
	archive_entry_set_mode(entry, AE_IFREG | 0644);
	archive_write_header(archive, entry);
	archive_write_data(archive, zeros, size);
	archive_entry_free(entry);
	g_free(zeros);
	assert_int_equal(archive_write_free(archive), ARCHIVE_OK);
}

static void an_archive_stops_unpacking_where_the_room_ends(void **state G_GNUC_UNUSED)
{
	struct error error;

	write_zip_of_zeros("a.zip", MIB);
	assert_true(archive_unpack_into("a.zip", "fits", MIB + FILE_OVERHEAD_BYTES, NULL, &error));
	assert_false(
		archive_unpack_into("a.zip", "not", MIB + FILE_OVERHEAD_BYTES - 1, NULL, &error));
	assert_contains(error.text, "than there is room for");
}

static void an_import_counts_each_byte_as_copied_and_as_hashed(void **state G_GNUC_UNUSED)
{
	struct volume volume = volume_of_folder(".");
	struct progress progress = { 0 };
	struct error error;
	bool is_new;

	write_zip_of_zeros("a.zip", MIB);
	library_entry_free(library_import("data", &volume, "a.zip", &is_new, &progress, &error));
	assert_int_equal(progress.total_bytes, 2 * MIB);
	assert_int_equal(progress.done_bytes, 2 * MIB);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_stick_is_offered_with_or_without_a_partition_table),
		cmocka_unit_test(the_system_disk_is_never_offered),
		cmocka_unit_test(fixed_disks_empty_readers_and_unprobed_sticks_are_not_offered),
		cmocka_unit_test(a_stick_that_cannot_be_used_is_listed_with_the_reason),
		SCRATCH_TEST(folders_come_and_go_as_sticks_off_the_appliance),
		cmocka_unit_test(names_are_made_safe_for_windows),
		cmocka_unit_test(an_address_is_read_as_windows_and_macos_write_it),
		cmocka_unit_test(a_bad_address_is_refused_without_repeating_a_password),
		SCRATCH_TEST(serving_is_off_at_first_and_keeps_its_own_password),
		SCRATCH_TEST(an_archive_stops_unpacking_where_the_room_ends),
		SCRATCH_TEST(an_import_counts_each_byte_as_copied_and_as_hashed),
	};

	unsetenv("STIMRIG_APPLIANCE");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
