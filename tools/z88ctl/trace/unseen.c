// SPDX-License-Identifier: GPL-2.0
/* Finding the programs whose allocations "z88ctl record" missed, and telling the user why. */
#include "unseen.h"

/*
 * An attempt to start @program, in which the recorder (z88record.so) has not yet been seen to
 * load. @number identifies the attempt, and @obstacle is any known reason why it cannot load.
 */
struct launch {
	uint32_t number;
	enum obstacle obstacle;
	char *program;
};

static const char *const reasons[NR_OBSTACLES] = {
	[OBSTACLE_NONE] = "ended before the recorder had loaded, or never loaded it",
	[OBSTACLE_STATIC] = "is statically linked, so cannot load the recorder",
	[OBSTACLE_SET_ID] = "is set-uid or set-gid, so may not load the recorder",
	[OBSTACLE_FOREIGN] = "is for another architecture or C library than the recorder",
	[OBSTACLE_WORD_SIZE] = sizeof(void *) == 8 ?
		"is a 32-bit program, which needs the z88ctl that 'make tools32' builds" :
		"is a 64-bit program, and this z88ctl is 32-bit",
	[OBSTACLE_UNREACHABLE] =
		"ran as a user, or in a root or namespace, out of the recorder's reach",
	[OBSTACLE_SANDBOXED] = "ran under a seccomp filter, which might have killed the recorder",
	[OBSTACLE_WORDEXP] = "was for wordexp() to run, which starts its shell past the recorder",
	[OBSTACLE_OWN_MALLOC] =
		"has a malloc of its own linked in, which the recorder cannot see into",
	[OBSTACLE_OWN_NEW] = "gets C++'s operator new past malloc, unseen, from ",
	[OBSTACLE_RAW_FORK] = "was cloned without fork(), so the heap that it inherited is unknown",
};

void unseen_add(struct unseen *unseen, enum obstacle obstacle, const char *program,
		const char *library)
{
	char *sentence = xasprintf("%s %s%s%s", program, reasons[obstacle], library,
				   strstr(library, "libasan") ? " (AddressSanitizer)" : "");

	add_once(&unseen->sentences, &unseen->count, make_printable(sentence));
	free(sentence);
}

void unseen_launch(struct unseen *unseen, uint32_t number, enum obstacle obstacle,
		   const char *program)
{
	*APPEND(unseen->launches, unseen->nr_launches) =
		(struct launch) { number, obstacle, xstrdup(program) };
}

/*
 * Remove @launch from the list of programs that were started and have not been heard from. If
 * @is_unseen, first add a warning that its program was not recorded.
 */
static void remove_launch(struct unseen *unseen, struct launch *launch, bool is_unseen)
{
	if (is_unseen)
		unseen_add(unseen, launch->obstacle, launch->program, "");
	free(launch->program);
	*launch = unseen->launches[--unseen->nr_launches];
}

void unseen_launch_ended(struct unseen *unseen, uint32_t number, bool failed)
{
	size_t i = unseen->nr_launches;

	while (i--)
		if (unseen->launches[i].number == number)
			remove_launch(unseen, &unseen->launches[i],
				      !failed && unseen->launches[i].obstacle != OBSTACLE_NONE);
}

void unseen_expire_launches(struct unseen *unseen)
{
	while (unseen->nr_launches)
		remove_launch(unseen, &unseen->launches[unseen->nr_launches - 1], true);
}

void unseen_free(struct unseen *unseen)
{
	unseen_expire_launches(unseen);
	while (unseen->count)
		free(unseen->sentences[--unseen->count]);
	free(unseen->sentences);
	free(unseen->launches);
}
