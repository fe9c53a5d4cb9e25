#include "engine/devices/kms_choice.h"

#include <math.h>
#include <string.h>

#include "engine/base/clock.h"

/* Wide enough for 60 to mean 59.94 or 60.32, and too narrow for 72 to mean 70. */
#define RATE_TOLERANCE 0.01

double kms_mode_period_ns(const drmModeModeInfo *mode)
{
	double lines = (double)mode->vtotal * MAX(mode->vscan, 1);

	if (mode->flags & DRM_MODE_FLAG_DBLSCAN)
		lines *= 2;
	return lines * mode->htotal * NS_PER_MS / mode->clock; /* the clock is in kHz */
}

static double rate_hz(const drmModeModeInfo *mode)
{
	return NS_PER_S / kms_mode_period_ns(mode);
}

/* An interlaced mode shows half of a picture on each refresh, so nothing has one onset. */
bool kms_mode_is_usable(const drmModeModeInfo *mode)
{
	return !(mode->flags & DRM_MODE_FLAG_INTERLACE) && mode->clock && mode->htotal &&
	       mode->vtotal;
}

/* Lower is better, and infinity will not do. The kernel lists the largest and fastest first. */
static double mode_cost(const drmModeModeInfo *mode, const struct rig *rig)
{
	double cost = mode->type & DRM_MODE_TYPE_PREFERRED ? 0 : 1;

	if (!kms_mode_is_usable(mode))
		return INFINITY;
	if (!rig->has_mode)
		return cost;
	if (mode->hdisplay != rig->mode.width_px || mode->vdisplay != rig->mode.height_px)
		return INFINITY;
	if (rig->mode.refresh_hz <= 0)
		return cost;
	cost = fabs(rate_hz(mode) / rig->mode.refresh_hz - 1);
	return cost <= RATE_TOLERANCE ? cost : INFINITY;
}

static const drmModeModeInfo *choose_mode(const struct kms_connector *connector,
					  const struct rig *rig)
{
	const drmModeModeInfo *best = NULL;
	double best_cost = INFINITY;

	for (size_t i = 0; i < connector->mode_count; i++) {
		double cost = mode_cost(&connector->modes[i], rig);

		if (cost < best_cost) {
			best = &connector->modes[i];
			best_cost = cost;
		}
	}
	return best;
}

void kms_append_modes(GString *out, const struct kms_connector *connector, const char *separator)
{
	const drmModeModeInfo *last = NULL;

	for (size_t i = 0; i < connector->mode_count; i++) {
		const drmModeModeInfo *mode = &connector->modes[i];

		if (!kms_mode_is_usable(mode))
			continue;
		if (!last || last->hdisplay != mode->hdisplay || last->vdisplay != mode->vdisplay)
			g_string_append_printf(out, "%s%ux%u@%.2f", last ? separator : "",
					       mode->hdisplay, mode->vdisplay, rate_hz(mode));
		else if (fabs(rate_hz(mode) - rate_hz(last)) >= 0.005)
			g_string_append_printf(out, " @%.2f", rate_hz(mode));
		if (mode->type & DRM_MODE_TYPE_PREFERRED)
			g_string_append(out, " (preferred)");
		last = mode;
	}
	if (!last)
		g_string_append(out, "only interlaced modes, which cannot be used");
}

bool kms_card_check(const struct kms_card *card, struct error *error)
{
	switch (card->state) {
	case CARD_FREE:
		break;
	case CARD_HELD:
		return FAIL(error, BLAME_MACHINE,
			    "a desktop or another program holds %s (%s). Switch to a text console "
			    "(Ctrl+Alt+F3) and run stimrig there, or preview with --window",
			    card->path, card->driver);
	case CARD_NO_ATOMIC:
		return FAIL(error, BLAME_MACHINE,
			    "the driver of %s (%s) has no atomic mode setting. Use another card; "
			    "for nouveau, boot with nouveau.atomic=1",
			    card->path, card->driver);
	case CARD_DENIED:
		return FAIL(error, BLAME_MACHINE,
			    "no permission to open %s. Join the group \"video\" "
			    "(sudo adduser $USER video) and log in again",
			    card->path);
	case CARD_BROKEN:
		return FAIL(error, BLAME_MACHINE, "%s cannot be opened: %s. See dmesg", card->path,
			    g_strerror(card->cause));
	case CARD_RENDER_ONLY:
		return FAIL(error, BLAME_MACHINE,
			    "%s (%s) has no outputs for a monitor. Use another card; for nvidia, "
			    "boot with nvidia-drm.modeset=1",
			    card->path, card->driver);
	}
	return true;
}

static bool allows(const char *wanted, const char *name)
{
	return !wanted[0] || !g_ascii_strcasecmp(wanted, name);
}

/*
 * Lower is better, and each line outweighs all below it. The driver comes before being free, so
 * that a run does not go unseen on a virtual card because a desktop holds the real one.
 */
static int rank(const struct kms_choice *choice)
{
	int cost = (int)choice->card->kind;

	cost = cost * 2 + choice->connector->doubtful;
	cost = cost * 2 + (choice->card->state != CARD_FREE);
	cost = cost * 2 + !choice->mode;
	return cost * 2 + choice->connector->built_in;
}

static void consider_card(const struct kms_card *card, const struct rig *rig,
			  struct kms_choice *best)
{
	for (size_t i = 0; i < card->connector_count; i++) {
		const struct kms_connector *connector = &card->connectors[i];
		struct kms_choice choice = { card, connector, choose_mode(connector, rig) };

		if (connector->connected && allows(rig->connector, connector->name) &&
		    (!best->card || rank(&choice) < rank(best)))
			*best = choice;
	}
}

static bool fail_for_card(const struct kms_survey *survey, const struct rig *rig,
			  struct error *error)
{
	g_autoptr(GString) cards = g_string_new(NULL);

	for (size_t i = 0; i < survey->card_count; i++)
		g_string_append_printf(cards, "%s%s (%s)", i ? ", " : "", survey->cards[i].path,
				       survey->cards[i].driver);
	return FAIL(error, BLAME_RIG, "there is no card %s. This machine has %s", rig->card,
		    cards->len ? cards->str : "none");
}

static bool fail_for_connector(const struct kms_survey *survey, const struct rig *rig,
			       struct error *error)
{
	g_autoptr(GString) names = g_string_new(NULL);
	bool exists = false;

	for (size_t i = 0; i < survey->card_count; i++) {
		const struct kms_card *card = &survey->cards[i];

		for (size_t c = 0; allows(rig->card, card->path) && c < card->connector_count;
		     c++) {
			const struct kms_connector *connector = &card->connectors[c];

			exists |= allows(rig->connector, connector->name);
			g_string_append_printf(names, "%s%s (%s)", names->len ? ", " : "",
					       connector->name,
					       connector->connected ? "connected" : "empty");
		}
	}
	if (!exists)
		return FAIL(error, BLAME_RIG, "there is no connector %s. The connectors are %s",
			    rig->connector, names->str);
	return FAIL(
		error, BLAME_MACHINE,
		"no monitor is connected%s%s. Plug one in and switch it on. The connectors are %s",
		rig->connector[0] ? " to " : "", rig->connector, names->str);
}

static bool explain_no_monitor(const struct kms_survey *survey, const struct rig *rig,
			       struct error *error)
{
	const struct kms_card *last = NULL;
	size_t connectors = 0;

	for (size_t i = 0; i < survey->card_count; i++) {
		const struct kms_card *card = &survey->cards[i];

		if (!allows(rig->card, card->path))
			continue;
		/* The monitor may well be on a card that we cannot look into. */
		if (card->state == CARD_DENIED || card->state == CARD_BROKEN)
			return kms_card_check(card, error);
		connectors += card->connector_count;
		last = card;
	}
	if (!last && rig->card[0])
		return fail_for_card(survey, rig, error);
	if (!last)
		return FAIL(
			error, BLAME_MACHINE,
			"there is no graphics card in /dev/dri. Check that its driver is loaded "
			"(no \"nomodeset\" at boot), or use --window or `stimrig simulate`");
	if (connectors)
		return fail_for_connector(survey, rig, error);
	return kms_card_check(last, error) &&
	       FAIL(error, BLAME_MACHINE, "no monitor is connected to %s", last->path);
}

static bool fail_for_mode(const struct kms_connector *connector, const struct rig *rig,
			  struct error *error)
{
	g_autoptr(GString) modes = g_string_new(NULL);
	char rate[32] = "";

	kms_append_modes(modes, connector, ", ");
	if (!rig->has_mode)
		return FAIL(error, BLAME_MACHINE, "the monitor on %s has %s", connector->name,
			    modes->str);
	if (rig->mode.refresh_hz > 0)
		g_snprintf(rate, sizeof rate, "@%g", rig->mode.refresh_hz);
	return FAIL(error, BLAME_RIG, "the monitor on %s has no mode %dx%d%s. It has %s",
		    connector->name, rig->mode.width_px, rig->mode.height_px, rate, modes->str);
}

bool kms_choose(const struct kms_survey *survey, const struct rig *rig, struct kms_choice *choice,
		struct error *error)
{
	*choice = (struct kms_choice){ 0 };
	for (size_t i = 0; i < survey->card_count; i++)
		if (allows(rig->card, survey->cards[i].path))
			consider_card(&survey->cards[i], rig, choice);
	if (!choice->card)
		return explain_no_monitor(survey, rig, error);
	if (!kms_card_check(choice->card, error))
		return false;
	return choice->mode || fail_for_mode(choice->connector, rig, error);
}
