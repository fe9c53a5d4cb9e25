/*
 * The textures of a trial that has too many pictures to hold at once (load_plan.h). The loader
 * makes those that are due next and frees the others, while the frame thread shows them.
 *
 *                 loader                frame thread, to draw it
 *      ABSENT  ----------->  READY  ------------------------------>  IN_USE
 *              <-----------         <------------------------------
 *                 loader                once no scene names it
 *
 * A picture that is absent when it is to be drawn holds its frame up. So the recorded times stay
 * those at which it really showed, and the wait is recorded too.
 */
#pragma once

#include "engine/run/live_trial.h"

/* For the thread that has the media, once the trial is prepared. Sets `supplies` if it needs any.
 */
void supplies_plan(struct live_trial *live);

/* The same thread: frees what is not due soon, and makes one element's textures if one lacks them.
 * False if none did. */
bool supplies_serve(struct live_trial *live, struct media *media);

/* The same thread: false if an element's textures could not be made. */
bool supplies_check(const struct live_trial *live, struct error *error);

/* For a replay, which has no loader: holds the textures of what is showing, and no others. */
bool supplies_follow(struct live_trial *live, struct media *media, struct error *error);

/* Before the trial is freed. */
void supplies_release(struct live_trial *live, struct media *media);

/* For the frame thread, before a planned frame is drawn: waits for the textures that it shows. */
void supplies_claim(struct live_trial *live);

/* For the frame thread, after a flip: tells the loader what is due next. */
void supplies_flipped(struct live_trial *live);
