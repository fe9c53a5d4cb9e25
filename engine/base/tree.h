/* Folders as wholes. */
#pragma once

/* Deletes a folder and all that is in it, as far as it can. It follows no link. */
void tree_remove(const char *folder);
