/*
 * A bundle's Lua, in its sandbox. The script runs once, at load, and leaves plain data behind.
 * Its functions stay, for `when`, `scoreResponse` and `vary`.
 *
 * For one thread at a time: the one that loads, and then the frame thread, which leaves it to the
 * scribe from the end of a stretch of trials until the next is known.
 */
#pragma once

#include "engine/base/edition.h"
#include "engine/base/problems.h"
#include "engine/design/bundle.h"
#include "engine/design/definition.h"

struct design;
struct script;

struct script_options {
	const struct design *design; /* that it is being loaded for; design_load sets this */
	struct bundle *bundle;
	const struct element_library *library;
	struct shared_data *shared; /* these two serve every load of the bundle */
	struct device_needs *device_needs;
	struct needs
		*needs; /* from a rehearsal on this screen, which the design takes over; or NULL */
	const struct rig *rig;
	struct screen screen;
	struct sound_format sound_format;
	bool is_real; /* it will run on real devices */
	int64_t seed;
	enum edition edition;
	const char *participant;
	const char *const *answers; /* to the start form, as for `form_fill`; may be NULL */
	bool needs_answers;	    /* a real participant gets no stand-ins */
	bool debugs_on_error;
	bool quiet; /* `print` says nothing while loading, because the script has run before */
};

struct script *script_new(const struct script_options *options);
void script_free(struct script *script); /* takes NULL */

/* The value of a Lua expression of our own, such as a property's default. */
struct value script_evaluate(struct script *script, const char *expression);

/* Runs experiment.lua. The result lives as long as the script, and is partial if that failed. */
const struct definitions *script_run(struct script *script, struct problems *problems);

/* Keeps a trial's result for `script_go_on`. It does not use Lua, which may be running. */
void script_keep_result(struct script *script, struct value result);

/*
 * After the last trial of an open order: gives Lua the results, and lets it add to the order.
 * `added` gets course.lua's Additions, in `arena`, also if only the rest has failed.
 */
bool script_go_on(struct script *script, int64_t trial, struct arena *arena, struct value *added,
		  struct problems *problems);

/* Tells it that the participant is only rehearsed. That also mutes it. */
void script_rehearse(struct script *script, bool is_rehearsal);
bool script_is_rehearsing(const struct script *script);

/* Has the debugging prompt been used during the run? */
bool script_has_prompted(const struct script *script);

/* Has it handed over any function? If not, nothing can change its state. */
bool script_has_functions(const struct script *script);

/* Keeps `print` quiet in calls that no participant has caused. */
void script_mute(struct script *script, bool is_muted);

/* The stream that `math.random` and the helpers draw from in the next call. */
void script_set_stream(struct script *script, struct rng stream);

/*
 * Calls one of its functions. The result is built in `scratch`. Without that, it may be no table,
 * and lives as long as the script. Small tables and strings take no memory from the system.
 */
bool script_call(struct script *script, int64_t function, struct value argument,
		 struct arena *scratch, struct value *result, struct error *error);

/* Calls a `when` function with a map, on which a field that no event has is an error. */
bool script_test(struct script *script, int64_t function, struct value event, bool *holds,
		 struct error *error);

/* Collects a little garbage. While a trial runs, it is collected at no other time. */
void script_collect(struct script *script);
