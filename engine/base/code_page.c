/*
 * uchardet always names its best guess, and on a few bytes that is often wrong. So a guess is sure
 * only if it gives plausible words, and is either the commonest code page or well supported.
 */
#include "engine/base/code_page.h"

#include <string.h>
#include <uchardet.h>

#define COMMONEST "WINDOWS-1252"
#define ENOUGH_BYTES 24
#define LARGEST_SAMPLE ((size_t)1 << 18)

static size_t count_high_bytes(const char *bytes, size_t size)
{
	size_t count = 0;

	for (size_t i = 0; i < size; i++)
		count += (guchar)bytes[i] >= 0x80;
	return count;
}

/* Only the lines that are not ASCII say anything. */
static GString *take_sample(const char *bytes)
{
	GString *sample = g_string_new(NULL);

	while (*bytes && sample->len < LARGEST_SAMPLE) {
		size_t size = strcspn(bytes, "\n");

		size += bytes[size] == '\n';
		if (count_high_bytes(bytes, size))
			g_string_append_len(sample, bytes, (gssize)size);
		bytes += size;
	}
	return sample;
}

/* Windows saves these supersets of what uchardet names. */
static const char *superset(const char *name)
{
	static const char *const pairs[][2] = {
		{ "ISO-8859-1", COMMONEST },
		{ "ISO-8859-15", COMMONEST },
		{ "ISO-8859-9", "WINDOWS-1254" },
		{ "SHIFT_JIS", "CP932" },
		{ "EUC-KR", "CP949" },
		{ "UHC", "CP949" },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++)
		if (strcmp(name, pairs[i][0]) == 0)
			return pairs[i][1];
	return name;
}

static struct code_page detect(const char *bytes, size_t size)
{
	struct code_page page = { .is_sure = false };
	uchardet_t detector = uchardet_new();

	if (uchardet_handle_data(detector, bytes, size) == 0) {
		uchardet_data_end(detector);
		g_strlcpy(page.name, superset(uchardet_get_charset(detector)), sizeof page.name);
	}
	uchardet_delete(detector);
	return page;
}

static char *convert(const GString *sample, const char *name)
{
	return *name ? g_convert(sample->str, (gssize)sample->len, "UTF-8", name, NULL, NULL, NULL)
		     : NULL;
}

static bool is_symbol(gunichar c)
{
	return c >= 0x80 && c < 0x2000 && !g_unichar_isalpha(c) && !g_unichar_ismark(c) &&
	       !g_unichar_isspace(c) && c != 0xad && c != 0xb4 && c != 0xb7;
}

/* A wrong code page puts capitals and symbols inside words, or makes words of accents alone. */
static bool is_plausible(const char *text)
{
	gunichar before = ' ';
	int accents = 0;

	for (; *text; text = g_utf8_next_char(text)) {
		gunichar c = g_utf8_get_char(text), next = g_utf8_get_char(g_utf8_next_char(text));

		accents = c >= 0x80 && c < 0x250 && !g_unichar_isspace(c) ? accents + 1 : 0;
		if (accents > 3 || (accents > 1 && is_symbol(c) && !g_unichar_ispunct(c)) ||
		    (c >= 0x80 && g_unichar_iscntrl(c)) ||
		    (c >= 0x80 && g_unichar_isupper(c) && g_unichar_islower(before)) ||
		    (is_symbol(c) && g_unichar_islower(before) && g_unichar_isalpha(next)))
			return false;
		before = c;
	}
	return true;
}

static bool reads_as(const GString *sample, const char *name, const char *text)
{
	g_autofree char *other = convert(sample, name);

	return other && strcmp(other, text) == 0;
}

/* More of the same text must not change the answer. */
static bool is_supported(const GString *sample, const char *text)
{
	return count_high_bytes(sample->str, sample->len) >= ENOUGH_BYTES &&
	       reads_as(sample, detect(sample->str, sample->len * 2 / 3).name, text);
}

/* Whether a mark that word processors put in stands where it would in a sentence. */
static bool is_in_place(gunichar before, gunichar mark, gunichar after)
{
	switch (mark) {
	case 0x2018: /* opening quotation marks */
	case 0x201c:
		return !g_unichar_isalpha(before);
	case 0x201d: /* the closing quotation mark */
	case 0x2122: /* the trade mark */
		return !g_unichar_isalpha(after);
	case 0x2013: /* the en dash, the bullet and the euro */
	case 0x2022:
	case 0x20ac:
		return !g_unichar_islower(before) || !g_unichar_isalpha(after);
	case 0x2019: /* the apostrophe, the em dash, the ellipsis and the no-break space */
	case 0x2014:
	case 0x2026:
	case 0xa0:
		return true;
	case 0xb0: /* degrees, plus or minus, and times */
	case 0xb1:
	case 0xd7:
		return !g_unichar_isalpha(before);
	default:
		return false;
	}
}

/*
 * uchardet goes by letters, so it cannot tell English with a few curly quotes. Those marks are the
 * same bytes in the Windows code pages of Europe.
 */
static bool is_ascii_with_marks(const GString *sample)
{
	g_autofree char *text = convert(sample, COMMONEST);
	gunichar before = ' ';

	for (const char *at = text; at && *at; at = g_utf8_next_char(at)) {
		gunichar c = g_utf8_get_char(at);

		if (c >= 0x80 && !is_in_place(before, c, g_utf8_get_char(g_utf8_next_char(at))))
			return false;
		before = c;
	}
	return text != NULL;
}

static struct code_page guess_by_letters(const GString *sample)
{
	struct code_page page = detect(sample->str, sample->len);
	g_autofree char *text = convert(sample, page.name);

	if (!text)
		return (struct code_page){ .is_sure = false };

	bool is_commonest = reads_as(sample, COMMONEST, text);

	if (is_commonest)
		g_strlcpy(page.name, COMMONEST, sizeof page.name);
	page.is_sure = is_plausible(text) && (is_commonest || is_supported(sample, text));
	return page;
}

struct code_page code_page_guess(const char *bytes)
{
	g_autoptr(GString) sample = take_sample(bytes);
	struct code_page page = guess_by_letters(sample);

	return !page.is_sure && is_ascii_with_marks(sample) ? (struct code_page){ COMMONEST, true }
							    : page;
}
