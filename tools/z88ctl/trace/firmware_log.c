// SPDX-License-Identifier: GPL-2.0
/*
 * What a firmware prints: calls such as "malloc(40) = 0x20001000", or Mbed's "#m:" lines,
 * with anything before and after them.
 */
#include <ctype.h>

#include "formats.h"

/*
 * In a pattern, S is the size and N a count that multiplies it, A the alignment, P the block
 * that is given up, R the result, and X a pointer of no interest. Blanks may stand anywhere.
 */
static const struct form {
	const char *start, *pattern;
} forms[] = {
	{ "malloc(", "S)=R" }, { "calloc(", "N,S)=R" }, { "realloc(", "P,S)=R" },
	{ "memalign(", "A,S)=R" }, { "free(", "P)" },
	{ "#m:", "R;X-S" }, { "#c:", "R;X-N;S" }, { "#r:", "R;X-P;S" }, { "#f:", "X;X-P" },
};

struct call {
	const struct form *form;
	struct pending request;
	uint64_t result;
};

static bool scan_field(const char **text, char field, struct call *call, uint64_t *count)
{
	uint64_t unused;

	skip_blanks(text);
	if (!isalpha(field))
		return skip_text(text, (char[]) { field, 0 });
	if (strchr("SNA", field) ?
	    !scan_value(text, field == 'S' ? &call->request.size :
			      field == 'N' ? count : &call->request.alignment) :
	    !scan_hex(text, field == 'P' ? &call->request.old.id :
			    field == 'R' ? &call->result : &unused))
		return false;
	return !isalnum((uint8_t)**text);
}

/* Read what follows the start of @call->form, and say whether it was all there. */
static bool scan_call(const char **text, struct call *call)
{
	const char *field;
	uint64_t count = 1;

	for (field = call->form->pattern; *field; field++)
		if (!scan_field(text, *field, call, &count))
			return false;
	call->request.size = product(count, call->request.size);
	call->request.reallocates = call->request.old.id;
	return true;
}

/* Move past the next whole call. One that breaks off after a digit sets *@broken. */
static bool next_call(const char **text, struct call *call, bool *broken)
{
	const struct form *form;

	for (; **text; ++*text) {
		for (form = forms; form < forms + ARRAY_SIZE(forms); form++) {
			const char *at = *text;

			if (tolower((uint8_t)*at) != *form->start || !skip_text(&at, form->start))
				continue;
			*call = (struct call) { form };
			if (scan_call(&at, call)) {
				*text = at;
				return true;
			}
			*broken |= isdigit((uint8_t)(*text)[strlen(form->start)]) != 0;
		}
	}
	return false;
}

/* Other output may well have "free(10)" in it, so only a request tells. */
bool is_firmware_log(const char *line)
{
	bool broken = false;
	struct call call;

	while (next_call(&line, &call, &broken))
		if (strchr(call.form->pattern, 'R'))
			return true;
	return false;
}

const char *read_firmware_log(struct reader *reader, const char *line)
{
	bool broken = false;
	struct call call;

	while (next_call(&line, &call, &broken)) {
		if (strchr(call.form->pattern, 'R'))
			log_result(reader->log, &call.request, call.result);
		else if (call.request.old.id)
			op_log_release(reader->log, call.request.old);
	}
	return broken ? "a call that is garbled, or has no result; one is like " SAMPLE_LINE : NULL;
}
