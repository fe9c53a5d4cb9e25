/*
 * Linked into the sanitizer builds. Mesa's driver keeps memory in its own globals, which would look
 * leaked, and could not be told by name, once the driver was unloaded.
 */
int dlclose(void *library);

int dlclose(void *library)
{
	(void)library;
	return 0;
}
