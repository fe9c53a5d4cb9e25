/* The menu's look: lays out a page's rows, and draws them. */
#pragma once

#include "boot/kiosk/ui.h"
#include "engine/render/pen.h"

/* Sets each row's place and the areas that the pointer can hit. `ui->size` must be set. */
void paint_lay_out(struct ui *ui, struct pen *pen);

/* After laying out. `time_s` moves a progress bar that has no known length. */
void paint_page(const struct ui *ui, struct pen *pen, double time_s);
