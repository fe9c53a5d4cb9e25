#include "engine/devices/kms_survey.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>

#include "engine/devices/kms_choice.h"
#include "engine/devices/kms_property.h"

/* An EDID's base block ends in four descriptors, of which one may hold the monitor's name. */
#define EDID_SIZE 128
#define EDID_FIRST_DESCRIPTOR 54
#define EDID_DESCRIPTOR_SIZE 18
#define EDID_TEXT_SIZE 13

static const char *edid_name(const uint8_t *edid, struct arena *arena)
{
	static const uint8_t name_tag[] = { 0, 0, 0, 0xfc, 0 };

	for (size_t i = 0; i < 4; i++) {
		const uint8_t *descriptor = edid + EDID_FIRST_DESCRIPTOR + i * EDID_DESCRIPTOR_SIZE;
		const uint8_t *text = descriptor + sizeof name_tag;
		int length = 0;

		if (memcmp(descriptor, name_tag, sizeof name_tag) != 0)
			continue;
		while (length < EDID_TEXT_SIZE && g_ascii_isprint(text[length]))
			length++;
		return g_strstrip(arena_printf(arena, "%.*s", length, (const char *)text));
	}
	return NULL;
}

static const char *monitor_name(int fd, uint32_t connector, struct arena *arena)
{
	uint64_t blob = kms_property_value(fd, connector, "EDID", 0);
	drmModePropertyBlobRes *edid = blob ? drmModeGetPropertyBlob(fd, (uint32_t)blob) : NULL;
	const char *name = edid && edid->length >= EDID_SIZE ? edid_name(edid->data, arena) : NULL;

	drmModeFreePropertyBlob(edid);
	return name;
}

static struct kms_connector read_connector(int fd, const drmModeConnector *from,
					   struct arena *arena)
{
	uint32_t type = from->connector_type;
	const char *type_name = drmModeGetConnectorTypeName(type);
	size_t mode_count = (size_t)from->count_modes;
	drmModeModeInfo *modes = ARENA_NEW(arena, drmModeModeInfo, mode_count);

	for (size_t i = 0; i < mode_count; i++)
		modes[i] = from->modes[i];
	return (struct kms_connector){
		.name = arena_printf(arena, "%s-%u", type_name ? type_name : "Unknown",
				     from->connector_type_id),
		.monitor = monitor_name(fd, from->connector_id, arena),
		.id = from->connector_id,
		.connected = from->connection != DRM_MODE_DISCONNECTED && mode_count > 0,
		.doubtful = from->connection == DRM_MODE_UNKNOWNCONNECTION,
		.built_in = type == DRM_MODE_CONNECTOR_eDP || type == DRM_MODE_CONNECTOR_LVDS ||
			    type == DRM_MODE_CONNECTOR_DSI,
		.height_cm = from->mmHeight / 10.0,
		.modes = modes,
		.mode_count = mode_count,
	};
}

static void read_connectors(int fd, struct kms_card *card, struct arena *arena)
{
	drmModeRes *resources = drmModeGetResources(fd);
	struct kms_connector *connectors;

	if (!resources)
		return;
	connectors = ARENA_NEW(arena, struct kms_connector, (size_t)resources->count_connectors);
	for (int i = 0; i < resources->count_connectors; i++) {
		drmModeConnector *connector = drmModeGetConnector(fd, resources->connectors[i]);

		/* Those behind a DisplayPort hub come and go. */
		if (connector)
			connectors[card->connector_count++] = read_connector(fd, connector, arena);
		drmModeFreeConnector(connector);
	}
	card->connectors = connectors;
	drmModeFreeResources(resources);
}

static void read_driver(int fd, struct kms_card *card, struct arena *arena)
{
	drmVersion *version = drmGetVersion(fd);
	drmDevice *device = NULL;
	bool on_usb = drmGetDevice2(fd, 0, &device) == 0 && device->bustype == DRM_BUS_USB;

	if (version)
		card->driver = arena_strdup(arena, version->name);
	card->kind = kms_driver_kind(card->driver, on_usb);
	drmFreeDevice(&device);
	drmFreeVersion(version);
}

int kms_card_open(struct kms_card *card)
{
	int fd = open(card->path, O_RDWR | O_CLOEXEC | O_NONBLOCK);

	if (fd < 0) {
		card->cause = errno;
		card->state = errno == EACCES || errno == EPERM ? CARD_DENIED : CARD_BROKEN;
	} else if (!drmIsKMS(fd)) {
		card->state = CARD_RENDER_ONLY;
	} else if (drmSetClientCap(fd, DRM_CLIENT_CAP_ATOMIC, 1) != 0) {
		card->state = CARD_NO_ATOMIC;
	} else {
		/* Whoever opens a card that has no master becomes its master, root or not. */
		card->state = drmIsMaster(fd) ? CARD_FREE : CARD_HELD;
	}
	return fd;
}

static struct kms_card read_card(const char *path, struct arena *arena)
{
	struct kms_card card = { .path = arena_strdup(arena, path),
				 .driver = "unknown",
				 .kind = DRIVER_UNKNOWN };
	int fd = kms_card_open(&card);

	if (fd >= 0) {
		read_driver(fd, &card, arena);
		read_connectors(fd, &card, arena);
		close(fd);
	}
	return card;
}

struct kms_survey kms_survey(struct arena *arena)
{
	struct kms_survey survey = { 0 };
	glob_t paths = { 0 };

	if (glob(DRM_DIR_NAME "/card[0-9]*", 0, NULL, &paths) == 0) {
		struct kms_card *cards = ARENA_NEW(arena, struct kms_card, paths.gl_pathc);

		for (size_t i = 0; i < paths.gl_pathc; i++)
			cards[i] = read_card(paths.gl_pathv[i], arena);
		survey = (struct kms_survey){ cards, paths.gl_pathc };
	}
	globfree(&paths);
	return survey;
}

static void list_connector(GString *out, const struct kms_connector *connector)
{
	g_string_append_printf(out, "    %s: ", connector->name);
	if (!connector->connected) {
		g_string_append(out, "no monitor\n");
		return;
	}
	g_string_append(out, connector->monitor ? connector->monitor : "a monitor");
	if (connector->height_cm > 0)
		g_string_append_printf(out, ", %g cm high by its own account",
				       connector->height_cm);
	g_string_append(out, "\n      ");
	kms_append_modes(out, connector, "\n      ");
	g_string_append_c(out, '\n');
}

void display_list_kms(GString *out)
{
	struct arena arena = { 0 };
	struct kms_survey survey = kms_survey(&arena);
	struct error error;

	g_string_append(out, "Displays\n");
	if (!survey.card_count)
		g_string_append(out, "  no graphics card in " DRM_DIR_NAME "\n");
	for (size_t i = 0; i < survey.card_count; i++) {
		const struct kms_card *card = &survey.cards[i];

		if (kms_card_check(card, &error))
			g_string_append_printf(out, "  %s (%s) is free\n", card->path,
					       card->driver);
		else
			g_string_append_printf(out, "  %s\n", error.text);
		for (size_t c = 0; c < card->connector_count; c++)
			list_connector(out, &card->connectors[c]);
	}
	arena_free(&arena);
}
