#include "engine/devices/kms_trust.h"

#include <math.h>
#include <string.h>

#include "engine/base/clock.h"

#define INTERVALS (KMS_PROBE_FLIPS - 1)
#define PERIOD_TOLERANCE 0.005
#define UNCOUNTED_TOLERANCE 0.03
/* The kernel aims for 20 us in each stamp. */
#define SCANOUT_ERROR_NS (20 * NS_PER_US)
#define SCANOUT_PROBE_NOISE_NS (200 * NS_PER_US)
#define SCANOUT_RUN_NOISE_NS NS_PER_MS
#define ESTIMATED_JITTER_NS NS_PER_MS

static const struct {
	const char *name;
	enum driver_kind kind;
} drivers[] = {
	{ "i915", DRIVER_SCANOUT },
	{ "xe", DRIVER_SCANOUT },
	{ "amdgpu", DRIVER_SCANOUT },

	{ "nouveau", DRIVER_SCANOUT },
	{ "vc4", DRIVER_SCANOUT },
	{ "udl", DRIVER_USB },
	{ "evdi", DRIVER_USB },
	{ "gud", DRIVER_USB },
	{ "simpledrm", DRIVER_FIRMWARE },
	{ "efidrm", DRIVER_FIRMWARE },
	{ "vesadrm", DRIVER_FIRMWARE },
	{ "ofdrm", DRIVER_FIRMWARE },
	{ "vkms", DRIVER_VIRTUAL },
	{ "virtio_gpu", DRIVER_VIRTUAL },
	{ "bochs-drm", DRIVER_VIRTUAL },
	{ "qxl", DRIVER_VIRTUAL },
	{ "cirrus", DRIVER_VIRTUAL },
	{ "cirrus-qemu", DRIVER_VIRTUAL },
	{ "vmwgfx", DRIVER_VIRTUAL },
	{ "vboxvideo", DRIVER_VIRTUAL },
	{ "hyperv_drm", DRIVER_VIRTUAL },
};

enum driver_kind kms_driver_kind(const char *driver, bool on_usb)
{
	if (on_usb)
		return DRIVER_USB;
	for (size_t i = 0; i < G_N_ELEMENTS(drivers); i++)
		if (!strcmp(driver, drivers[i].name))
			return drivers[i].kind;
	return DRIVER_UNKNOWN;
}

static double elapsed_ns(const struct kms_probe *probe, int from, int to)
{
	return (double)(probe->stamps[to].time_ns - probe->stamps[from].time_ns);
}

static int32_t refreshes(const struct kms_probe *probe, int from, int to)
{
	return (int32_t)(probe->stamps[to].counter - probe->stamps[from].counter);
}

/* 0 unless every flip has a later number than the one before. */
static double counted_period_ns(const struct kms_probe *probe)
{
	for (int i = 0; i < INTERVALS; i++)
		if (refreshes(probe, i, i + 1) < 1 || elapsed_ns(probe, i, i + 1) <= 0)
			return 0;
	return elapsed_ns(probe, 0, INTERVALS) / refreshes(probe, 0, INTERVALS);
}

static int64_t worst_noise_ns(const struct kms_probe *probe, double period_ns)
{
	double worst_ns = 0;

	for (int i = 0; i < INTERVALS; i++)
		worst_ns = fmax(worst_ns, fabs(elapsed_ns(probe, i, i + 1) -
					       refreshes(probe, i, i + 1) * period_ns));
	return llround(worst_ns);
}

static bool keeps_period_uncounted(const struct kms_probe *probe)
{
	int regular = 0;

	for (int i = 0; i < INTERVALS; i++)
		regular += fabs(elapsed_ns(probe, i, i + 1) / probe->period_ns - 1) <
			   UNCOUNTED_TOLERANCE;
	return regular >= INTERVALS - 2;
}

PRINTF_LIKE(3)
static void distrust(struct kms_trust *trust, enum timing timing, const char *format, ...)
{
	va_list arguments;

	trust->timing = timing;
	if (timing == TIMING_ESTIMATED) {
		trust->pacing = PACING_TIMER;
		trust->jitter_ns = ESTIMATED_JITTER_NS;
	}
	va_start(arguments, format);
	g_vsnprintf(trust->caveat, sizeof trust->caveat, format, arguments);
	va_end(arguments);
}

static void judge_uncounted(const struct kms_probe *probe, struct kms_trust *trust)
{
	if (probe->kind != DRIVER_VIRTUAL && keeps_period_uncounted(probe)) {
		distrust(
			trust, TIMING_ESTIMATED,
			"the %s driver does not count refreshes, so stimrig counts them by their times",
			probe->driver);
		trust->pacing = PACING_UNCOUNTED;
		return;
	}
	distrust(trust, TIMING_ESTIMATED,
		 "the %s driver does not report refreshes, so a timer paces the frames",
		 probe->driver);
}

static void judge_counted(const struct kms_probe *probe, struct kms_trust *trust)
{
	int64_t noise_ns = worst_noise_ns(probe, trust->measured_period_ns);

	trust->jitter_ns = MAX(noise_ns, SCANOUT_ERROR_NS);
	if (fabs(trust->measured_period_ns / probe->period_ns - 1) > PERIOD_TOLERANCE)
		distrust(
			trust, TIMING_ESTIMATED,
			"the display refreshes at %.2f Hz, but its mode says %.2f Hz; try another mode",
			NS_PER_S / trust->measured_period_ns, NS_PER_S / probe->period_ns);
	else if ((double)noise_ns > probe->period_ns / 8)
		distrust(
			trust, TIMING_ESTIMATED,
			"the display's refreshes are uneven by %.1f ms; turn off its variable refresh rate",
			(double)noise_ns / NS_PER_MS);
	else if (probe->kind == DRIVER_VIRTUAL)
		distrust(trust, TIMING_VIRTUAL, "the %s driver refreshes by a timer, not a monitor",
			 probe->driver);
	else if (probe->in_virtual_machine)
		distrust(trust, TIMING_VIRTUAL, "this is a virtual machine");
	else if (probe->kind != DRIVER_SCANOUT)
		distrust(
			trust, TIMING_VIRTUAL,
			"the %s driver is not known to stamp flips from the scan-out; check with a photodiode",
			probe->driver);
	else if (noise_ns > SCANOUT_PROBE_NOISE_NS)
		distrust(
			trust, TIMING_VIRTUAL,
			"the %s driver's stamps are uneven by %.2f ms, too much to be from the scan-out",
			probe->driver, (double)noise_ns / NS_PER_MS);
}

struct kms_trust kms_judge(const struct kms_probe *probe)
{
	struct kms_trust trust = { .timing = TIMING_HARDWARE,
				   .pacing = PACING_COUNTED,
				   .measured_period_ns = counted_period_ns(probe) };

	if (probe->kind == DRIVER_USB)
		distrust(
			&trust, TIMING_ESTIMATED,
			"a USB display (%s) shows a picture at an unknown time; plug the monitor into the graphics card",
			probe->driver);
	else if (probe->kind == DRIVER_FIRMWARE)
		distrust(
			&trust, TIMING_ESTIMATED,
			"%s is the firmware's stand-in, which knows nothing of refreshes; install the graphics card's driver and firmware",
			probe->driver);
	else if (trust.measured_period_ns > 0)
		judge_counted(probe, &trust);
	else
		judge_uncounted(probe, &trust);
	return trust;
}

struct vblank_track kms_track(const struct kms_probe *probe, const struct kms_trust *trust)
{
	int64_t period_ns = llround(probe->period_ns);
	/* A timer that is served late takes flips that were asked for after its nominal time. */
	struct vblank_track track = { .pacing = trust->pacing,
				      .period_ns = probe->period_ns,
				      .noise_ns = period_ns / 4,
				      .predate_ns = period_ns + period_ns / 4 };

	if (trust->timing == TIMING_HARDWARE)
		track.noise_ns = track.predate_ns = MIN(track.noise_ns, SCANOUT_RUN_NOISE_NS);
	vblank_start(&track, &probe->stamps[INTERVALS]);
	return track;
}
