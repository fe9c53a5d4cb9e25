#include "engine/render/gpu.h"

extern const char engine_render_common_glsl[], engine_render_item_vertex_glsl[],
	engine_render_item_fragment_glsl[], engine_render_shape_fragment_glsl[],
	engine_render_pattern_fragment_glsl[], engine_render_pass_vertex_glsl[],
	engine_render_pass_fragment_glsl[], engine_render_filter_input_glsl[],
	engine_render_filter_fragment_glsl[], engine_render_video_fragment_glsl[];

#define PARTS(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define VERSION "#version 300 es\n"
#define DEFINE(name) "#define " name "\n"
#define MARK(name) DEFINE(name) DEFINE("MARK")
#define PATTERN(name) DEFINE(name) DEFINE("PATTERN")
#define NOISE(name) PATTERN(name) DEFINE("NOISE")

static const char *const item_defines[DRAWN_KIND_COUNT] = {
	[ITEM_COPIED_TEXTURE] = DEFINE("COPIED_TEXTURE"),
	[ITEM_COPIED_VIDEO] = DEFINE("COPIED_VIDEO"),
	[ITEM_FILTERED_VIDEO] = DEFINE("FILTERED_VIDEO"),
	[ITEM_FILTERED_TEXTURE] = DEFINE("FILTERED_TEXTURE"),
	[ITEM_RECTANGLE] = DEFINE("RECTANGLE"),
	[ITEM_ELLIPSE] = DEFINE("ELLIPSE"),
	[ITEM_CROSS] = DEFINE("CROSS"),
	[ITEM_ROUND_DOT] = MARK("ROUND_DOT"),
	[ITEM_SQUARE_DOT] = MARK("SQUARE_DOT"),
	[ITEM_SEGMENT] = MARK("SEGMENT"),
	[ITEM_RING] = MARK("RING"),
	[ITEM_TRIANGLE] = MARK("TRIANGLE"),
	[ITEM_GAUSSIAN] = PATTERN("GAUSSIAN"),
	[ITEM_WINDOW] = PATTERN("WINDOW"),
	[ITEM_SINE_WAVE] = PATTERN("SINE_WAVE"),
	[ITEM_SQUARE_WAVE] = PATTERN("SQUARE_WAVE"),
	[ITEM_GABOR] = PATTERN("GABOR"),
	[ITEM_CHECKERBOARD] = PATTERN("CHECKERBOARD"),
	[ITEM_DARTBOARD] = PATTERN("DARTBOARD"),
	[ITEM_FIELD_NOISE] = NOISE("FIELD_NOISE"),
	[ITEM_UNIFORM_NOISE] = NOISE("UNIFORM_NOISE"),
	[ITEM_NORMAL_NOISE] = NOISE("NORMAL_NOISE"),
};

static const char *const pass_defines[PASS_COUNT] = {
	[PASS_FILL] = DEFINE("FILL"),	      [PASS_COMPOSITE] = DEFINE("COMPOSITE"),
	[PASS_COVERAGE] = DEFINE("COVERAGE"), [PASS_PRESENT] = DEFINE("PRESENT"),
	[PASS_SPECTRUM] = DEFINE("SPECTRUM"), [PASS_BUTTERFLY] = DEFINE("BUTTERFLY"),
};

static const char *const filter_defines[FILTER_SHADER] = {
	[FILTER_COPY] = DEFINE("COPY"),
	[FILTER_GREY] = DEFINE("GREY"),
	[FILTER_DECODE] = DEFINE("DECODE"),
	[FILTER_ENCODE] = DEFINE("ENCODE"),
	[FILTER_SHRINK] = DEFINE("SHRINK"),
	[FILTER_ENLARGE] = DEFINE("ENLARGE"),
	[FILTER_INTENSITY] = DEFINE("INTENSITY"),
	[FILTER_CONTRAST] = DEFINE("CONTRAST"),
	[FILTER_ENCODE_EDGES] = DEFINE("ENCODE_EDGES"),
	[FILTER_CORRELATE] = DEFINE("CORRELATE"),
};

static const char *const uniform_names[UNIFORM_COUNT] = {
	[UNIFORM_VIEW] = "view",
	[UNIFORM_SIZES] = "sizes",
	[UNIFORM_GROUND] = "ground",
	[UNIFORM_TONE] = "tone",
	[UNIFORM_DATA] = "data",
	[UNIFORM_AREA] = "stimrig_area",
	[UNIFORM_FILTER_DATA] = "stimrig_data",
};

static bool attach(GLuint program, GLenum stage, const char *const *parts, char *log,
		   size_t log_size)
{
	GLuint shader = glCreateShader(stage);
	GLint compiled = 0;

	glShaderSource(shader, (GLsizei)g_strv_length((char **)parts), parts, NULL);
	glCompileShader(shader);
	glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
	glGetShaderInfoLog(shader, (GLsizei)log_size, NULL, log);
	glAttachShader(program, shader);
	glDeleteShader(shader);
	return compiled;
}

bool program_link(struct program *program, const char *const *vertex_parts,
		  const char *const *fragment_parts, char *log, size_t log_size)
{
	GLuint name = glCreateProgram();
	GLint linked = 0;

	if (attach(name, GL_VERTEX_SHADER, vertex_parts, log, log_size) &&
	    attach(name, GL_FRAGMENT_SHADER, fragment_parts, log, log_size)) {
		glLinkProgram(name);
		glGetProgramiv(name, GL_LINK_STATUS, &linked);
		glGetProgramInfoLog(name, (GLsizei)log_size, NULL, log);
	}
	if (!linked) {
		glDeleteProgram(name);
		return false;
	}
	program->name = name;
	for (int i = 0; i < UNIFORM_COUNT; i++)
		program->uniforms[i] = glGetUniformLocation(name, uniform_names[i]);
	return true;
}

static const struct program *use(struct gpu *gpu, struct program *program,
				 const char *const *vertex_parts, const char *const *fragment_parts)
{
	char log[512];

	if (!program->name && !program_link(program, vertex_parts, fragment_parts, log, sizeof log))
		gpu_fail(gpu, BLAME_STIMRIG, "a shader does not compile:\n%s%s", fragment_parts[1],
			 log);
	glUseProgram(program->name);
	return program;
}

static const char *fragment_of(enum item_kind kind)
{
	if (kind == ITEM_COPIED_VIDEO || kind == ITEM_FILTERED_VIDEO)
		return engine_render_video_fragment_glsl;
	return kind >= ITEM_GAUSSIAN ? engine_render_pattern_fragment_glsl
				     : engine_render_shape_fragment_glsl;
}

const struct program *gpu_use_item(struct gpu *gpu, enum item_kind kind, bool is_toned)
{
	return use(gpu, &gpu->items[kind][is_toned],
		   PARTS(VERSION, item_defines[kind], engine_render_item_vertex_glsl),
		   PARTS(VERSION, item_defines[kind], is_toned ? DEFINE("TONED") : "",
			 engine_render_common_glsl, engine_render_item_fragment_glsl,
			 fragment_of(kind)));
}

const struct program *gpu_use_pass(struct gpu *gpu, enum pass pass)
{
	return use(gpu, &gpu->passes[pass], PARTS(VERSION, engine_render_pass_vertex_glsl),
		   PARTS(VERSION, pass_defines[pass], engine_render_common_glsl,
			 engine_render_pass_fragment_glsl));
}

const struct program *gpu_use_filter(struct gpu *gpu, enum filter_kind kind)
{
	bool is_new = !gpu->filters[kind].name;
	const struct program *program =
		use(gpu, &gpu->filters[kind], PARTS(VERSION, engine_render_pass_vertex_glsl),
		    PARTS(VERSION, filter_defines[kind], engine_render_filter_input_glsl,
			  engine_render_filter_fragment_glsl));

	if (is_new)
		glUniform1i(glGetUniformLocation(program->name, "table"), 1);
	return program;
}

void gpu_delete_programs(struct gpu *gpu)
{
	glUseProgram(0);
	for (int kind = 0; kind < DRAWN_KIND_COUNT; kind++) {
		glDeleteProgram(gpu->items[kind][false].name);
		glDeleteProgram(gpu->items[kind][true].name);
	}
	for (int pass = 0; pass < PASS_COUNT; pass++)
		glDeleteProgram(gpu->passes[pass].name);
	for (int kind = 0; kind < FILTER_SHADER; kind++)
		glDeleteProgram(gpu->filters[kind].name);
}
