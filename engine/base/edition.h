/*
 * The edition is the set of rules by which a run turns its bundle and seed into trials, pictures
 * and sounds. A run keeps the edition that it began with, so that it resumes and replays as it ran
 * even after a fault has been mended. docs/editions.md lists the differences.
 */
#pragma once

enum edition {
	EDITION_1 = 1,
	EDITION_2,
	EDITION_LATEST = EDITION_2, /* of every new run */
};
