/*
 * The rig file: what belongs to the machine and not to the experiment. example.ini shows every
 * setting. A rig is plain data, which any thread may read once it is loaded.
 */
#pragma once

#include "config/gamma.h"
#include "engine/base/problems.h"
#include "engine/base/value.h"

struct rig_mode {
	int width_px, height_px;
	double refresh_hz; /* 0 if the file gave only a size */
};

/* In the order of Psychtoolbox's mode numbers, and then NULL. */
extern const char *const rig_stereo_names[];

/* A patch in a corner that is white while any of the named elements shows, and otherwise black. */
struct rig_photodiode {
	char marks[192]; /* names, with commas between them; "" for no patch */
	int corner;	 /* 1 is set for the right, and 2 for the bottom */
	int size_px;
};

struct rig {
	struct rig_mode mode;
	double height_cm, distance_cm;
	/* False where the value above is the default, which a real display should not assume. */
	bool has_mode, has_height, has_distance;
	char card[256];	    /* such as /dev/dri/card1; "" for any */
	char connector[32]; /* such as DP-1; "" for any */
	bool flip_horz, flip_vert, dither;
	int stereo; /* an index into rig_stereo_names */
	int bits;   /* of each channel: 8 or 10 */
	struct gamma gamma;
	struct rig_photodiode photodiode;
	char sound_device[64]; /* such as hw:CARD=PCH,DEV=0; "" for none */
	char keyboard_layout[64], keyboard_variant[64];
};

/* 1920x1080@60, 30 cm high, 57 cm away, with a US keyboard. */
struct rig rig_default(void);

/* Reads settings over those in `rig`. Every mistake goes to `problems`, as `name:line: ...`. */
bool rig_parse(struct rig *rig, const char *text, const char *name, struct problems *problems);

/* The settings by section and name, for the record. */
struct value rig_describe(const struct rig *rig, struct arena *arena);
