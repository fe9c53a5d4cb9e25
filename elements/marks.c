#include "elements/marks.h"

#include "elements/items.h"

void marks_begin(struct marks *marks, const struct canvas *canvas, struct list colors, size_t count)
{
	struct color first = ITEM(colors, struct color, 0);

	marks->colors = colors;
	if (colors.count == 1) {
		marks->brush = draw_figure_begin(canvas, first);
	} else {
		marks->group = draw_group_begin(canvas, count);
		marks->brush = draw_loose_marks(&marks->group.canvas, first);
	}
}

const struct brush *marks_brush(struct marks *marks, size_t index)
{
	if (marks->colors.count > 1)
		marks->brush.color = ITEM(marks->colors, struct color, index);
	return &marks->brush;
}

void marks_end(const struct marks *marks)
{
	if (marks->colors.count == 1)
		draw_figure_end(&marks->brush);
	else
		draw_group_end(&marks->group);
}
