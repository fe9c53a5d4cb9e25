#include "engine/design/foresight.h"

#include "engine/design/signal.h"
#include "engine/devices/key_map.h"

static bool is_word_part(char character)
{
	return g_ascii_isalnum(character) || character == '_';
}

static bool mentions(const struct design *design, const char *word)
{
	const char *text = design->definitions->builders_text;

	for (const char *at = text; *word && (at = strstr(at, word)); at++)
		if ((at == text || !is_word_part(at[-1])) && !is_word_part(at[strlen(word)]))
			return true;
	return false;
}

static void foresee_ports(const struct design *design, unsigned use)
{
	const struct rig *rig = design->options.rig;

	for (size_t i = 0; i < rig->port_count; i++) {
		const struct rig_port *port = &rig->ports[i];

		if (signal_port_serves(port, use) &&
		    (mentions(design, port->name) || port == signal_find_port(rig, "", use)))
			device_needs_add_port(design->device_needs, port->name, use);
	}
}

/* A word may be in a comment, which is no reason to refuse a rig that lacks the device. */
static void foresee_type(const struct design *design, const struct element_type *type)
{
	const struct rig *rig = design->options.rig;
	struct device_needs *needs = design->device_needs;

	needs->plays |= type->may_play && rig->sound.device[0];
	needs->listens |= type->may_listen && (rig->microphone.device[0] || rig->sound.device[0]);
	needs->may_play |= type->may_play;
	needs->may_listen |= type->may_listen;
	needs->points |= (type->traits & USES_POINTER) != 0;
	if (type->port_use)
		foresee_ports(design, type->port_use);
}

void foresee_devices(const struct design *design)
{
	if (!design->device_needs->keys)
		design->device_needs->keys = key_map_new(design->options.rig);
	if (!design->definitions->builders_text)
		return;
	for (const struct element_type *const *type = design->options.library->types; *type; type++)
		if (mentions(design, (*type)->name))
			foresee_type(design, *type);
	if (mentions(design, "marker"))
		foresee_ports(design, PORT_SENDS);
}
