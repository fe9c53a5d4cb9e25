-- run.sqlite, version 2. Stored runs must open in every later release: a change here needs a new
-- user_version, and code that still reads the old. The comments inside a table stay in the file.
--
-- A column named *_ns is on the run's clock; subtract run.origin_ns for the time in the results.
-- A column named *_utc_us is the wall clock, in microseconds since 1970.

CREATE TABLE run ( -- one row
	experiment TEXT,
	participant TEXT,
	seed INTEGER NOT NULL,
	bundle_path TEXT,
	bundle_hash TEXT,
	rig_text TEXT,
	inputs_text TEXT, -- a simulation's input script
	info TEXT, -- JSON
	answers TEXT, -- JSON: the start form
	origin_ns INTEGER -- the start of trial 1; NULL if the run never got there
);

CREATE TABLE segment ( -- each time that the run was started or resumed
	number INTEGER PRIMARY KEY, -- from 1
	first_trial INTEGER NOT NULL,
	status TEXT NOT NULL, -- running (also if it was killed), complete, stopped or failed
	reason TEXT,
	timing TEXT NOT NULL, -- hardware, virtual, estimated or simulated
	version TEXT NOT NULL, -- of stimrig
	offset_ns INTEGER NOT NULL, -- the run's clock minus CLOCK_MONOTONIC
	started_utc_us INTEGER NOT NULL,
	written_utc_us INTEGER NOT NULL, -- of its last transaction
	rig TEXT NOT NULL, -- JSON
	hardware TEXT NOT NULL, -- JSON
	tuning TEXT NOT NULL -- JSON
);

CREATE TABLE file ( -- of the bundle
	id INTEGER PRIMARY KEY,
	name TEXT NOT NULL,
	sha256 TEXT,
	text TEXT -- of a script that ran
);

CREATE TABLE planned_trial (
	number INTEGER PRIMARY KEY, -- from 1, in the order of running
	label TEXT
);

CREATE TABLE trial ( -- finished ones only, and with no gap in their numbers
	number INTEGER PRIMARY KEY,
	segment INTEGER NOT NULL REFERENCES segment,
	label TEXT,
	start_ns INTEGER NOT NULL,
	end_ns INTEGER NOT NULL,
	missed_frames INTEGER NOT NULL,
	reports INTEGER NOT NULL -- 1 if it has a row in results.csv
);

CREATE TABLE object ( -- an element, a staircase, or the trial itself
	trial INTEGER NOT NULL REFERENCES trial,
	position INTEGER NOT NULL, -- from 0
	name TEXT,
	type TEXT,
	properties TEXT NOT NULL, -- JSON
	records TEXT NOT NULL, -- JSON; times are in seconds from the origin
	PRIMARY KEY (trial, position)
);

CREATE TABLE result_column ( -- of results.csv, after trial, label and missedFrames
	position INTEGER PRIMARY KEY, -- from 1
	name TEXT NOT NULL UNIQUE,
	first_trial INTEGER -- that brought it; NULL if it was known from the start
);

CREATE TABLE result_cell ( -- an empty cell has no row
	trial INTEGER NOT NULL REFERENCES trial,
	position INTEGER NOT NULL REFERENCES result_column,
	kind TEXT NOT NULL, -- number (also NaN, Inf and -Inf), boolean (1 or 0), text or json
	text TEXT NOT NULL, -- before any quoting or formula guard
	PRIMARY KEY (trial, position)
) WITHOUT ROWID;

CREATE TABLE script_call ( -- may have changed the script's state, so resume repeats it
	id INTEGER PRIMARY KEY,
	trial INTEGER NOT NULL REFERENCES trial,
	element INTEGER NOT NULL, -- the handler's place among the trial's elements, from 0; -1 for the trial's result
	function INTEGER NOT NULL,
	response INTEGER NOT NULL, -- from 1; 0 for the default response
	is_condition INTEGER NOT NULL, -- 1 for a `when`, and 0 for scoreResponse
	argument TEXT NOT NULL -- as GVariant text, which reads back exactly
);

CREATE TABLE step ( -- changed what an element shows, so replay repeats it
	id INTEGER PRIMARY KEY,
	trial INTEGER NOT NULL REFERENCES trial,
	element INTEGER NOT NULL, -- from 0
	after_ns INTEGER NOT NULL, -- the last flip that did not show it
	kind TEXT NOT NULL, -- begin, event, wake, order, adopt, adjust, tick, nap, rouse or onset
	data TEXT NOT NULL -- as GVariant text
);

CREATE INDEX step_by_trial ON step (trial);

CREATE TABLE saved_file ( -- in the folder "recordings"
	id INTEGER PRIMARY KEY,
	trial INTEGER NOT NULL REFERENCES trial,
	element INTEGER NOT NULL, -- from 0
	name TEXT NOT NULL
);

-- A row of the next three tables is part of a finished trial only if that trial has its segment.

CREATE TABLE flip (
	id INTEGER PRIMARY KEY,
	segment INTEGER NOT NULL REFERENCES segment,
	trial INTEGER NOT NULL,
	frame INTEGER NOT NULL, -- from 1; 0 before the trial
	sequence INTEGER NOT NULL, -- the display's count of refreshes
	time_ns INTEGER NOT NULL,
	missed INTEGER NOT NULL, -- refreshes just before it that repeated the old picture
	work_ns INTEGER NOT NULL, -- a duration
	picture_ns INTEGER NOT NULL, -- the predicted refresh that its picture was composed for
	pointer_x REAL, -- px from the centre; NULL if no pointer was drawn
	pointer_y REAL
);

CREATE TABLE input (
	id INTEGER PRIMARY KEY,
	segment INTEGER NOT NULL REFERENCES segment,
	trial INTEGER NOT NULL, -- running or coming when it was read
	time_ns INTEGER,
	kind TEXT,
	device INTEGER NOT NULL,
	code INTEGER NOT NULL, -- a key's evdev code, a button or a byte; or 0
	key TEXT,
	text TEXT,
	source TEXT, -- the rig's name for the device or port
	x REAL, -- counts for pointerBy, fractions of the screen for pointerTo, clicks for scroll
	y REAL,
	pointer_x REAL, -- after a pointer's or mouse button's event, in px from the centre
	pointer_y REAL
);

CREATE TABLE warning (
	id INTEGER PRIMARY KEY,
	segment INTEGER NOT NULL REFERENCES segment,
	trial INTEGER,
	time_ns INTEGER,
	text TEXT
);

-- Version 2 adds the rest. A run of version 1 gains it when it is resumed, and until then its
-- readers make it as temporary tables.

CREATE TABLE edition ( -- one row
	number INTEGER NOT NULL -- of the rules that the run began with: see docs/editions.md
);

INSERT INTO edition VALUES (1);

CREATE TABLE mended_file ( -- takes the place of the file of that name, from this segment on
	id INTEGER PRIMARY KEY,
	segment INTEGER NOT NULL REFERENCES segment,
	name TEXT NOT NULL,
	sha256 TEXT NOT NULL,
	text TEXT NOT NULL
);

CREATE TABLE bridged_element ( -- shown after its trial, while the next, with one like it, was being made
	time_ns INTEGER NOT NULL, -- of the flip
	trial INTEGER NOT NULL,
	element INTEGER NOT NULL, -- from 0
	PRIMARY KEY (time_ns, element)
);

CREATE TABLE checksum ( -- one row
	sum INTEGER NOT NULL -- over the rows that results and resuming depend on: see checksum.c
);
