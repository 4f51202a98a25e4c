// SPDX-License-Identifier: GPL-2.0
/* Assembling the clients of a run under load, and working out its figures. */
#include "load.h"
#include "monitor.h"
#include "play/plugin.h"

bool uses_processes(const struct run *run)
{
	const struct method *method = run->method;

	return method->processes && !method->lockstep &&
	       (is_system(run) ? method->backend : run->allocator->backend) == Z88_DEVICE;
}

const char *load_skip_reason(const struct run *run)
{
	const struct method *method = run->method;
	size_t i;

	if (is_of_kind(run, WORKLOAD_HANDOFF) && uses_processes(run))
		return "not applicable: handoff is between threads";
	if (is_of_kind(run, WORKLOAD_HANDOFF) && run->allocator->kind == ALLOCATOR_BANK_POOLS)
		return "not applicable: has no one pool to share";
	if (is_system(run))
		return method->lockstep ? "not applicable: can only be timed" : NULL;
	for (i = 0; i < method->nr_neighbours; i++)
		if (method->neighbours[i].allocator->kind == ALLOCATOR_LOADED &&
		    method->neighbours[i].allocator->backend != run->allocator->backend)
			return "not applicable: not in its neighbours' arena";
	return NULL;
}

/*
 * Return how each client of @demand is to open a pool of @allocator. They are one of the groups of
 * @run: the measured clients and the first @nr_neighbours neighbours. If pools have a fixed size,
 * the groups divide @memory as they do the live bytes.
 */
static struct setup group_setup(const struct run *run, const struct allocator *allocator,
				const struct demand *demand, const struct memory *memory,
				size_t nr_neighbours)
{
	const struct workload *workload = demand->workload;
	const bool hands_off = workload->kind == WORKLOAD_HANDOFF;
	uint64_t all_live = run->demand.live;
	struct setup setup = {
		in_whole_pages(*memory),
		.batch = run->method->batch,
		.flat = workload->trace || workload->sizes.high > Z88_BANK_SIZE,
		.shared_by_threads = hands_off,
	};
	size_t i;

	for (i = 0; i < nr_neighbours; i++)
		all_live += run->method->neighbours[i].demand.live;
	setup.memory.is_shared = true;
	setup.pool_size = pool_size_for(allocator, &setup.memory, hands_off ? 1 : demand->clients,
					setup.memory.bytes * (all_live - demand->live) / all_live);
	return setup;
}

struct setup setup_under_load(const struct run *run, const struct memory *memory)
{
	return group_setup(run, run->allocator, &run->demand, memory, run->method->nr_neighbours);
}

static size_t load_size(uint32_t clients)
{
	return sizeof(struct load) + clients * sizeof(struct client);
}

/* Add @count clients of @allocator to @load as its next group, each with one of @plans. */
static void add_group(struct load *load, const struct allocator *allocator, struct setup setup,
		      const struct plan *plans, uint32_t count)
{
	struct crowd *crowd = &load->crowd;
	const uint32_t group = crowd->count ? load->clients[crowd->count - 1].group + 1 : 0;

	for (; count; count--, plans++) {
		setup.client = crowd->count;
		setup.nr_ids = plans->nr_ids;
		setup.counts_live = true;
		load->clients[crowd->count++] = (struct client) {
			crowd, allocator, plans, setup, group
		};
	}
}

/* Add the clients of neighbour number @number of @run to @load. */
static void add_neighbour(struct load *load, struct run *run, size_t number)
{
	const struct neighbour *neighbour = &run->method->neighbours[number];
	struct allocator *allocator = &load->neighbours[number];
	struct setup setup;

	/*
	 * Both backends have the built-in policies, so those go wherever the measured clients are.
	 */
	*allocator = *neighbour->allocator;
	if (!is_system(run))
		allocator->backend = run->allocator->backend;
	setup = group_setup(run, allocator, &neighbour->demand, &run->pass.setup.memory,
			    run->method->nr_neighbours);
	fit_pool_size(allocator, &setup, &run->crash);
	add_group(load, allocator, setup, neighbour->plans, neighbour->demand.clients);
}

/* Return the clients of @run, with the first @nr_neighbours of its neighbours, ready to be run. */
static struct load *load_new(struct run *run, bool directly, size_t nr_neighbours)
{
	uint32_t count = run->demand.clients;
	struct setup setup = run->pass.setup;
	struct load *load;
	size_t i;

	for (i = 0; i < nr_neighbours; i++)
		count += run->method->neighbours[i].demand.clients;
	load = shared_alloc(load_size(count));
	load->run = run;
	load->crowd = (struct crowd) {
		load->clients,
		.nr_measured = run->demand.clients,
		.hands_off = is_of_kind(run, WORKLOAD_HANDOFF),
		.are_processes = uses_processes(run),
	};
	if (nr_neighbours < run->method->nr_neighbours) {
		setup = group_setup(run, run->allocator, &run->demand, &setup.memory,
				    nr_neighbours);
		fit_pool_size(run->allocator, &setup, &run->crash);
	}
	setup.mode = directly ? RUN_DIRECT : RUN_IN_POOL;
	add_group(load, run->allocator, setup, run->plans, run->demand.clients);
	for (i = 0; i < nr_neighbours; i++)
		add_neighbour(load, run, i);
	return load;
}

static void load_free(struct load *load)
{
	if (load)
		shared_free(load, load_size(load->crowd.count));
}

/* Run the clients of @load once, and pass on to @run any error that one of them has. */
static void run_load(struct run *run, struct load *load)
{
	struct client *client, *end = load->clients + load->crowd.count;
	struct run_error *error = &run->pass.error;
	bool has_plugin = false;

	for (client = load->clients; client < end; client++)
		has_plugin |= is_plugin(client->allocator);
	run_guarded(has_plugin, monitor_run, load, error);
	for (client = load->clients; client < end && !error->kind; client++)
		*error = client->error;
	if (error->kind == ERROR_CALL && error->code == -EBUSY)
		run->skip_reason = "not applicable: serves one pool at a time";
}

void time_under_load(struct run *run, bool directly)
{
	const struct method *method = run->method;
	struct load *load;

	if (was_interrupted()) {
		run->was_interrupted = true;
		run->skip_reason = "interrupted";
		return;
	}
	/* An allocator that is ranked by direct calls needs only a time from its run in a pool. */
	if (directly != is_called_directly(run)) {
		load = load_new(run, directly, method->nr_neighbours);
		load->skips_latency = true;
		run_load(run, load);
		series_add(&run->in_pool, load->times.at[0]);
		load_free(load);
		return;
	}
	if (!run->load) {
		run->load = load_new(run, directly, method->nr_neighbours);
		run->load->duration_ns = method->duration_ns;
		if (method->nr_neighbours && !method->duration_ns)
			run->load_alone = load_new(run, directly, 0);
	}
	run_load(run, run->load);
	if (run->load_alone)
		run_load(run, run->load_alone);
}

static double share_failed(const struct tally *tally)
{
	return (double)tally->failed / (double)(tally->requests ?: 1);
}

/* Return the share of the bytes that @client wanted live that were, over all the samples. */
static double share_served(const struct client *client)
{
	return client->total_wanted ? (double)client->total_live / (double)client->total_wanted : 1;
}

/* Set the figures of @result that say how evenly the clients of @group got the memory. */
static void set_fairness(struct result *result, const struct load *load, uint32_t group)
{
	double least = 1, most = 0, sum = 0, squares = 0;
	uint32_t count = 0, i;

	for (i = 0; i < load->crowd.count; i++) {
		const double served = share_served(&load->clients[i]);

		if (load->clients[i].group != group)
			continue;
		least = fmin(least, served);
		most = fmax(most, served);
		sum += served;
		squares += served * served;
		count++;
	}
	result_set(result, "least_served", least);
	result_set(result, "most_served", most);
	result_set(result, "fairness", squares ? sum * sum / (count * squares) : 1);
}

static void set_latencies(struct result *result, const struct latencies *latencies)
{
	result_set(result, "p50_ns", (double)latency_at(latencies, 0.5));
	result_set(result, "p99_ns", (double)latency_at(latencies, 0.99));
	result_set(result, "p999_ns", (double)latency_at(latencies, 0.999));
	result_set(result, "p9999_ns", (double)latency_at(latencies, 0.9999));
	result_set(result, "p99999_ns", (double)latency_at(latencies, 0.99999));
	result_set(result, "worst_ns", (double)latencies->worst);
}

/* Set the figures of @result that any @group of the clients of @load has, measured or not. */
static void set_group_figures(struct result *result, const struct load *load, uint32_t group)
{
	const struct usage *peak = &load->peaks[group];
	struct latencies latencies = {};
	struct tally sum = {};
	uint32_t clients = 0, i;

	for (i = 0; i < load->crowd.count; i++) {
		const struct client *client = &load->clients[i];

		if (client->group != group)
			continue;
		clients++;
		sum.requests += client->tally.requests;
		sum.failed += client->tally.failed;
		latencies_merge(&latencies, &client->latencies);
	}
	result_set(result, "clients", clients);
	result_set(result, "requests", (double)sum.requests);
	result_set(result, "failed", (double)sum.failed);
	result_set(result, "failed_share", share_failed(&sum));
	result_set(result, "peak_live_bytes", peak->live);
	if (latencies.total)
		set_latencies(result, &latencies);
	if (!group && is_system(load->run))
		return;
	result_set(result, "peak_held_bytes", peak->held);
	result_set(result, "held_over_live", peak->live ? (double)peak->held / peak->live : NAN);
	set_fairness(result, load, group);
}

/* Give the p99 and the share refused in @result the range that they had over the intervals. */
static void set_ranges(struct result *result, const struct load *load)
{
	struct series p99s = {}, shares = {};
	size_t i;

	for (i = 0; i < load->nr_intervals; i++) {
		series_add(&p99s, (double)load->intervals[i].p99_ns);
		series_add(&shares, share_failed(&load->intervals[i].tally));
	}
	result_set_range(result, "p99_ns", quantile(&p99s, 0), quantile(&p99s, 1));
	result_set_range(result, "failed_share", quantile(&shares, 0), quantile(&shares, 1));
}

static void tally_cells(struct row *row, const struct tally *tally)
{
	row_int(row, "calls", tally->calls);
	row_int(row, "requests", tally->requests);
	row_int(row, "failed", tally->failed);
}

static struct table client_table(const struct load *load)
{
	struct table table = {};
	uint32_t i;

	for (i = 0; i < load->crowd.count; i++) {
		const struct client *client = &load->clients[i];
		struct row *row = table_add(&table);

		row_text(row, "policy", client->allocator->name);
		row_bool(row, "neighbour", client->group);
		tally_cells(row, &client->tally);
		row_real(row, "served", share_served(client));
		if (client->latencies.total)
			row_int(row, "p99_ns", latency_at(&client->latencies, 0.99));
		else if (!load->run->method->lockstep)
			row_null(row, "p99_ns");
	}
	return table;
}

static struct table timeline_table(const struct load *load)
{
	struct table table = {};
	size_t i;

	for (i = 0; i < load->nr_intervals; i++) {
		const struct interval *interval = &load->intervals[i];
		struct row *row = table_add(&table);

		if (load->duration_ns) {
			row_real(row, "seconds", interval->seconds);
			row_int(row, "p99_ns", interval->p99_ns);
		}
		tally_cells(row, &interval->tally);
		if (!load->has_arena)
			continue;
		row_int(row, "live_bytes", interval->live);
		row_int(row, "held_bytes", interval->held);
		row_int(row, "largest_run", interval->largest_run);
	}
	return table;
}

/* Fill in @run->alone, with what its clients did when they were run without their neighbours. */
static void set_alone_figures(struct run *run)
{
	const struct load *load = run->load_alone;

	run->alone = xcalloc(1, sizeof(*run->alone));
	set_group_figures(run->alone, load, 0);
	result_set(&run->result, "alone_failed_share", result_get(run->alone, "failed_share"));
	if (!load->times.count)
		return;
	result_set(run->alone, "ns_compared", quantile(&load->times, 0.5));
	result_set(&run->result, "alone_ns", quantile(&load->times, 0.5));
}

static void set_figures(struct run *run)
{
	const struct method *method = run->method;
	struct result *result = &run->result;
	const struct load *load = run->load;
	uint32_t i;

	*(is_called_directly(run) ? &run->direct : &run->in_pool) = load->times;
	for (i = 0; i < load->crowd.nr_measured; i++) {
		run->pass.stats.address_bits |= load->clients[i].runner.stats.address_bits;
		run->pass.stats.open_failed |= load->clients[i].runner.stats.open_failed;
	}
	set_group_figures(result, load, 0);
	if (!method->lockstep)
		set_ranges(result, load);
	run->has_room = result_get(result, "failed_share") <= MOST_REFUSED;
	if (!is_system(run))
		result_set(result, "shared_arena", true);
	row_table(&result->row, "per_client", client_table(load));
	if (method->duration_ns || method->lockstep)
		row_table(&result->row, "timeline", timeline_table(load));

	run->neighbours = xcalloc(method->nr_neighbours, sizeof(*run->neighbours));
	for (i = 0; i < method->nr_neighbours; i++)
		set_group_figures(&run->neighbours[i], load, i + 1);
	if (run->load_alone)
		set_alone_figures(run);
}

void finish_load(struct run *run)
{
	if (run->load && has_run(run))
		set_figures(run);
	load_free(run->load);
	load_free(run->load_alone);
	run->load = NULL;
	run->load_alone = NULL;
}
