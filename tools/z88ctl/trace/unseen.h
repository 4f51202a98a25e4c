/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The list of programs whose allocations "z88ctl record" missed, and why.
 *
 * The recorder, z88record.so, is preloaded into each program, but some cannot load it. To detect
 * those, a recorded process reports each program that it is about to start, as a "launch" with a
 * unique number. The recorder in the new program reports the same number when it loads. A launch
 * that gets no such answer, and did not fail, is a program that went unrecorded.
 */
#ifndef UNSEEN_H
#define UNSEEN_H

#include "../../record/ring.h"
#include "base/util.h"

struct unseen {
	struct launch *launches;	/* the launches that have had no answer yet */
	size_t nr_launches;
	char **sentences;		/* the messages for the user, without duplicates */
	size_t count;
};

/*
 * Add a warning that the allocations of @program were not recorded. @obstacle is the reason, such
 * as static linking. If the reason is that a library has its own C++ operator new
 * (OBSTACLE_OWN_NEW), @library names it. Otherwise @library is "".
 */
void unseen_add(struct unseen *unseen, enum obstacle obstacle, const char *program,
		const char *library);

/*
 * Note that @program is being started, so that we can warn if z88record.so never loads in it.
 * @number identifies this attempt: the library reports the same number once it has loaded.
 * @obstacle is any reason known in advance why it will not load, such as static linking.
 */
void unseen_launch(struct unseen *unseen, uint32_t number, enum obstacle obstacle,
		   const char *program);

/*
 * Stop waiting to hear from the program that unseen_launch() noted under @number. If @failed is
 * set, its exec failed, and there is nothing to warn of. Otherwise z88record.so has loaded and
 * reported that number.
 *
 * Even then, warn if the program was known to be unrecordable. A static program, for example,
 * cannot load the library, so the report must have come from one of its children.
 */
void unseen_launch_ended(struct unseen *unseen, uint32_t number, bool failed);

/*
 * At the end of a recording, add a warning for each program that was started, but from which
 * z88record.so never reported.
 */
void unseen_expire_launches(struct unseen *unseen);
void unseen_free(struct unseen *unseen);

#endif
