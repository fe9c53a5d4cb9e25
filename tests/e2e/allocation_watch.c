/*
 * An LD_PRELOAD library that counts calls of the allocator on the frame thread, for as long as that
 * thread is named "stimrig-frame": from before the first flip until after the last.
 *
 * Build: cc -shared -fPIC -O1 -D_GNU_SOURCE allocation_watch.c -o allocation_watch.so
 *
 * A call is ours unless a graphics, DRM or window library is on the stack. Each of ours prints its
 * stack, and at the end it prints "allocation watch: N ours, M in drivers" to standard error.
 * It also counts the frames that were drawn, each of which ends in glFinish; passes over a buffer;
 * programs and buffers that were made; and code that the software renderer compiled.
 */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#define DEEPEST 64
#define MOST_PRINTED 5

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");
void real_free(void *block) __asm__("__libc_free");

static __thread bool is_watching __attribute__((tls_model("initial-exec")));
static long ours, in_drivers, compiled, drawn, passes, made;

static bool is_driver(void *address)
{
	static const char *const names[] = { "_dri.so", "libEGL",     "libGL",	"libgbm",
					     "libdrm",	"libgallium", "libSDL", "libLLVM" };
	struct dl_find_object object;

	if (_dl_find_object(address, &object) != 0)
		return true; /* code that the driver has compiled */
	for (size_t i = 0; i < sizeof names / sizeof *names; i++)
		if (strstr(object.dlfo_link_map->l_name, names[i]))
			return true;
	return false;
}

static void count_call(void)
{
	void *stack[DEEPEST];
	bool has_driver = false;

	if (!is_watching)
		return;
	is_watching = false;

	int depth = backtrace(stack, DEEPEST);

	for (int i = 0; i < depth && !has_driver; i++)
		has_driver = is_driver(stack[i]);
	if (has_driver)
		in_drivers++;
	else if (ours++ < MOST_PRINTED)
		backtrace_symbols_fd(stack, depth, STDERR_FILENO);
	is_watching = true;
}

/* LLVM ends each compilation with this. It frees under a lock that `backtrace` would wait for. */
void forget_frame(void *frame) __asm__("__deregister_frame");

void forget_frame(void *frame)
{
	bool was_watching = is_watching;
	void (*real)(void *);

	compiled += was_watching;
	is_watching = false;
	*(void **)&real = dlsym(dlopen("libgcc_s.so.1", RTLD_LAZY), "__deregister_frame");
	real(frame);
	is_watching = was_watching;
}

void glFinish(void)
{
	void (*real)(void);

	drawn += is_watching;
	*(void **)&real = dlsym(RTLD_NEXT, "glFinish");
	real();
}

void glDrawArrays(unsigned mode, int first, int count)
{
	void (*real)(unsigned, int, int);

	passes += is_watching;
	*(void **)&real = dlsym(RTLD_NEXT, "glDrawArrays");
	real(mode, first, count);
}

unsigned glCreateProgram(void)
{
	unsigned (*real)(void);

	made += is_watching;
	*(void **)&real = dlsym(RTLD_NEXT, "glCreateProgram");
	return real();
}

void glGenTextures(int count, unsigned *names)
{
	void (*real)(int, unsigned *);

	made += is_watching;
	*(void **)&real = dlsym(RTLD_NEXT, "glGenTextures");
	real(count, names);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */
int pthread_setname_np(pthread_t thread, const char *name)
{
	bool was_watching = is_watching;
	void *unused;

	if (!pthread_equal(thread, pthread_self()))
		return 0;
	is_watching = false;
	backtrace(&unused, 1); /* its first call loads a library */
	if (was_watching)
		fprintf(stderr,
			"allocation watch: %ld ours, %ld in drivers\nframes drawn: %ld\n"
			"passes: %ld\nmade: %ld\ncompiling: %ld\n",
			ours, in_drivers, drawn, passes, made, compiled);
	is_watching = strcmp(name, "stimrig-frame") == 0;
	return prctl(PR_SET_NAME, name) ? errno : 0;
}

void *malloc(size_t size)
{
	count_call();
	return real_malloc(size);
}

void *calloc(size_t count, size_t size)
{
	count_call();
	return real_calloc(count, size);
}

void *realloc(void *block, size_t size)
{
	count_call();
	return real_realloc(block, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
	count_call();
	return real_memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
	*block = aligned_alloc(alignment, size);
	return *block ? 0 : ENOMEM;
}

void free(void *block)
{
	if (block)
		count_call();
	real_free(block);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
