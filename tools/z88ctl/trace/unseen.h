/* SPDX-License-Identifier: GPL-2.0 */
/* What a recording could not see, and why. */
#ifndef UNSEEN_H
#define UNSEEN_H

#include "../../record/ring.h"
#include "base/util.h"

struct unseen {
	struct launch *launches;	/* announced, and not yet heard from */
	size_t nr_launches;
	char **sentences;		/* each only once */
	size_t count;
};

void unseen_add(struct unseen *unseen, enum obstacle obstacle, const char *program,
		const char *library);
void unseen_launch(struct unseen *unseen, uint32_t number, enum obstacle obstacle,
		   const char *program);
void unseen_launch_ended(struct unseen *unseen, uint32_t number, bool failed);

/* Give up on the launches that have not been heard from. */
void unseen_settle(struct unseen *unseen);
void unseen_free(struct unseen *unseen);

#endif
