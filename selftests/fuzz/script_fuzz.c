// SPDX-License-Identifier: GPL-2.0
/* Parse the input as a script, and run it unless it could take long or write a file. */
#include "fuzz.h"
#include "script/script.h"

static bool is_harmless(const struct script *script)
{
	size_t i;

	for (i = 0; i < script->nr_statements; i++)
		if (strstr("repeat fill svg", script->statements[i].verb->name))
			return false;
	return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct options options = { .fd = -1, .json = size % 2 };
	struct input *input = input_from_file(fmemopen((void *)data, size, "r"), "fuzz");
	struct row_output rows = {};
	static struct z88 *keeper;
	struct script *script;
	struct z88 *z;

	if (!input)
		return 0;
	keeper = keeper ?: z88_open(Z88_EMBEDDED);
	z = z88_open(Z88_EMBEDDED);
	script = script_new(z, &options, "fuzz", json_print_row, &rows);
	script->echo = size % 3;
	if (!script_parse(script, input, NULL) && is_harmless(script))
		script_run(script);
	script_free(script);
	row_output_free(&rows);
	z88_close(z);
	input_close(input);
	return 0;
}
