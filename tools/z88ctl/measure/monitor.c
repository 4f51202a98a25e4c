// SPDX-License-Identifier: GPL-2.0
/*
 * The monitor of a run under load.
 *
 * The clients never read the clock to measure throughput, and never wait for the monitor. It
 * sleeps, wakes every few milliseconds to sample the counters that they publish, and divides the
 * time that has passed by the calls that they have made.
 */
#include <signal.h>
#include <unistd.h>

#include "base/progress.h"
#include "monitor.h"

#define MS		1000000ULL

/* The least time between two samples. If one takes long, as under emulation, there are fewer. */
#define TICK_NS		(5 * MS)
#define TICKS_PER_SAMPLE_TIME	100

/* A timing measures throughput for at least this long, and then latency for a third as long. */
#define CYCLE_NS	(100 * MS)
/* With more clients than CPUs it is longer, so that each client gets a few slices of time. */
#define NS_PER_CLIENT	(10 * MS)
/* It waits this long at most for --ops calls, or for a latency from every client. */
#define LONGEST_WAIT_NS	(1000 * MS)
/* If the measured clients make no call for this long, the run ends, so that a hang is reported. */
#define STALL_NS	(10000 * MS)

/* "waves" rises and falls this often in a run with --duration or --lockstep; otherwise once. */
#define WAVES_IN_A_RUN	4

/* In lockstep, the most calls in one turn, and about how often the memory is sampled. */
#define LONGEST_TURN	16
#define LOCKSTEP_SAMPLES 1000

struct monitor {
	struct load *load;
	struct crowd *crowd;
	struct z88 *observer;	/* a client of the arena; NULL if nobody uses one */
	uint32_t held_before;	/* by those who are not in the run */
	struct interval latest;	/* the arena at the latest sample */
	struct tally counted;	/* the calls that are in some interval already */
	struct latencies counted_latencies;
	uint64_t start_ns, tick_ns, wave_ns;
	bool has_stalled;
};

/* Set by Ctrl-C. It is in shared memory, because the monitor of a plugin is a child process. */
static bool *interrupted;

static void note_interrupt(int signal)
{
	WRITE_ONCE(*interrupted, true);
}

void catch_interrupt(void)
{
	interrupted = shared_alloc(sizeof(*interrupted));
	sigaction(SIGINT, &(struct sigaction) { { note_interrupt }, .sa_flags = SA_RESTART }, NULL);
}

bool was_interrupted(void)
{
	return interrupted && READ_ONCE(*interrupted);
}

static struct z88_stats arena_stats(const struct monitor *monitor)
{
	struct z88_stats stats = {};

	if (monitor->observer)
		must(z88_call(monitor->observer, Z88_IOC_STATS, &stats), "stats");
	return stats;
}

/*
 * Sample the memory of the arena and of every client, and raise the peaks of each group. The
 * measured clients' held bytes are the arena's less the neighbours', so they need not be asked.
 */
static void sample(struct monitor *monitor)
{
	const struct z88_stats stats = arena_stats(monitor);
	const uint32_t held = stats.held - MIN(stats.held, monitor->held_before);
	struct usage now[MAX_CLIENTS] = { { .held = held } };
	struct load *load = monitor->load;
	uint32_t live = 0, i;

	for (i = 0; i < load->crowd.count; i++) {
		struct client *client = &load->clients[i];
		const struct live_count *count = &client->runner.count;
		const struct usage own = { READ_ONCE(count->live), READ_ONCE(client->held) };

		client->total_live += own.live;
		client->total_wanted += own.live + READ_ONCE(count->missing);
		now[client->group].live += own.live;
		now[client->group].held += own.held;
		now[0].held -= MIN(now[0].held, own.held);
	}
	for (i = 0; i <= load->clients[load->crowd.count - 1].group; i++) {
		/* The two are not read at one instant, but no more can be live than is held. */
		if (i || !is_system(load->run)) {
			now[i].live = MIN(now[i].live, now[i].held);
			live += now[i].live;
		}
		load->peaks[i].live = MAX(load->peaks[i].live, now[i].live);
		load->peaks[i].held = MAX(load->peaks[i].held, now[i].held);
	}
	monitor->latest = (struct interval) {
		.live = MIN(live, held), .held = held, .largest_run = stats.largest_run
	};
}

/* Return all the calls that the measured clients have made. */
static struct tally measured_tally(const struct crowd *crowd)
{
	struct tally sum = {};
	uint32_t i;

	for (i = 0; i < crowd->nr_measured; i++) {
		sum.failed += READ_ONCE(crowd->clients[i].tally.failed);
		sum.requests += READ_ONCE(crowd->clients[i].tally.requests);
		sum.calls += READ_ONCE(crowd->clients[i].tally.calls);
	}
	return sum;
}

/* Add to @interval those calls of the measured clients that are in no interval yet. */
static void count_calls(struct monitor *monitor, struct interval *interval)
{
	const struct tally now = measured_tally(monitor->crowd);

	interval->tally.calls += now.calls - monitor->counted.calls;
	interval->tally.requests += now.requests - monitor->counted.requests;
	interval->tally.failed += now.failed - monitor->counted.failed;
	monitor->counted = now;
}

/* Return the 99th percentile of the measured clients' latencies since this was last called. */
static uint64_t recent_p99(struct monitor *monitor)
{
	const struct latencies before = monitor->counted_latencies;
	struct latencies all = {};
	uint32_t i;

	for (i = 0; i < monitor->crowd->nr_measured; i++)
		latencies_merge(&all, &monitor->crowd->clients[i].latencies);
	monitor->counted_latencies = all;
	latencies_subtract(&all, &before);
	return latency_at(&all, 0.99);
}

static void end_interval(struct monitor *monitor)
{
	struct interval *interval = &monitor->load->intervals[monitor->load->nr_intervals++];

	sample(monitor);
	*interval = monitor->latest;
	count_calls(monitor, interval);
	interval->p99_ns = recent_p99(monitor);
	interval->seconds = (double)(now_ns() - monitor->start_ns) / 1e9;
}

/*
 * Sleep for a tick, or until @deadline if that is sooner. Then move "waves" on, and take a sample.
 */
static void tick(struct monitor *monitor, uint64_t deadline)
{
	uint64_t now = now_ns();

	usleep((now < deadline ? MIN(deadline - now, monitor->tick_ns) : MS) / 1000);
	now = now_ns();
	WRITE_ONCE(monitor->crowd->wave,
		   (now - monitor->start_ns) * WAVE_STAGES / monitor->wave_ns);
	sample(monitor);
}

/* Return true if each client that makes calls has timed one, and a measured one has lately. */
static bool has_latencies(const struct monitor *monitor)
{
	const struct crowd *crowd = monitor->crowd;
	uint64_t measured = 0;
	uint32_t i;

	for (i = 0; i < crowd->count; i++) {
		const uint64_t total = READ_ONCE(crowd->clients[i].latencies.total);

		if (!total && !is_idle(&crowd->clients[i]))
			return false;
		measured += i < crowd->nr_measured ? total : 0;
	}
	return measured > monitor->counted_latencies.total;
}

/* Let the clients time each of their calls for @ns. */
static void watch_latency(struct monitor *monitor, uint64_t ns)
{
	const uint64_t start = now_ns();

	WRITE_ONCE(monitor->crowd->phase, PHASE_LATENCY);
	do
		tick(monitor, start + ns);
	while (crowd_is_well(monitor->crowd) &&
	       now_ns() - start < (!has_latencies(monitor) ? MAX(ns, LONGEST_WAIT_NS) :
				   was_interrupted() ? 0 : ns));
}

/* The calls that the measured clients made at full speed, and the time that they took. */
struct throughput {
	uint64_t calls, ns;
};

/*
 * Let the clients run at full speed for @ns, and until the measured ones have made @calls between
 * them. Stop short of @calls after LONGEST_WAIT_NS, unless they have made no call at all; in that
 * case wait up to STALL_NS, and set @monitor->has_stalled. Add their calls and the time to @sum.
 */
static void watch_throughput(struct monitor *monitor, uint64_t ns, uint64_t calls,
			     struct throughput *sum)
{
	struct crowd *crowd = monitor->crowd;
	uint64_t before, start, made, passed;

	WRITE_ONCE(crowd->phase, PHASE_THROUGHPUT);
	before = measured_tally(crowd).calls;
	start = now_ns();
	do {
		tick(monitor, start + ns);
		made = measured_tally(crowd).calls - before;
		passed = now_ns() - start;
		monitor->has_stalled = !made && passed > STALL_NS;
	} while (crowd_is_well(crowd) && !monitor->has_stalled &&
		 (!made || (!was_interrupted() &&
			    passed < (made < calls ? MAX(ns, LONGEST_WAIT_NS) : ns))));
	sum->calls += made;
	sum->ns += passed;
}

static uint64_t cycle_ns(const struct crowd *crowd)
{
	return MAX(CYCLE_NS, NS_PER_CLIENT * crowd->count / count_cpus());
}

static void add_time(struct monitor *monitor, struct throughput throughput)
{
	series_add(&monitor->load->times, (double)throughput.ns / (double)(throughput.calls ?: 1));
	end_interval(monitor);
}

static void watch_one_timing(struct monitor *monitor)
{
	const uint64_t ns = cycle_ns(monitor->crowd);
	struct throughput throughput = {};

	monitor->wave_ns = ns;
	watch_throughput(monitor, ns, monitor->load->run->demand.ops, &throughput);
	if (!monitor->load->skips_latency)
		watch_latency(monitor, ns / 3);
	add_time(monitor, throughput);
}

static bool may_go_on(const struct monitor *monitor)
{
	return crowd_is_well(monitor->crowd) && !was_interrupted() && !monitor->has_stalled;
}

/*
 * Watch one continuous run. Each interval alternates between the two phases, so both cover it all.
 */
static void watch_duration(struct monitor *monitor)
{
	const uint64_t duration = monitor->load->duration_ns;
	const uint64_t count = MIN(MAX(duration / (1000 * MS), MIN_INTERVALS), MAX_INTERVALS);
	const uint64_t cycles = duration / count / cycle_ns(monitor->crowd) ?: 1;
	uint64_t n = 0;

	monitor->wave_ns = duration / WAVES_IN_A_RUN;
	do {
		struct throughput throughput = {};

		do {
			const uint64_t end = monitor->start_ns + duration / (count * cycles) * ++n;
			const uint64_t left = end - MIN(end, now_ns());

			progress_within((double)n / (double)(count * cycles));
			watch_throughput(monitor, MAX(left / 4 * 3, MS), 1, &throughput);
			watch_latency(monitor, end - MIN(end, now_ns()));
		} while (n % cycles && may_go_on(monitor));
		add_time(monitor, throughput);
	} while (n < count * cycles && may_go_on(monitor));
}

static void run_together(struct monitor *monitor)
{
	struct load *load = monitor->load;
	uint64_t start;

	/* How long a sample takes decides how many are affordable. */
	arena_stats(monitor);
	start = now_ns();
	arena_stats(monitor);
	monitor->tick_ns = MAX(TICK_NS, TICKS_PER_SAMPLE_TIME * (now_ns() - start));

	crowd_start(monitor->crowd);
	while (crowd_is_well(monitor->crowd) && !READ_ONCE(monitor->crowd->has_started))
		usleep(1000);
	monitor->start_ns = now_ns();
	if (load->duration_ns)
		watch_duration(monitor);
	else
		watch_one_timing(monitor);
	crowd_stop(monitor->crowd);
	count_calls(monitor, &load->intervals[load->nr_intervals - 1]);
}

/* Give each client of @crowd a turn of @calls calls, in an order drawn from *@random. */
static void play_round(struct crowd *crowd, uint32_t calls, uint64_t *random)
{
	uint32_t order[MAX_CLIENTS] = {}, i;

	for (i = 0; i < crowd->count; i++) {
		const uint32_t other = random_between(random, 0, i);

		order[i] = order[other];
		order[other] = i;
	}
	for (i = 0; i < crowd->count; i++)
		client_play(&crowd->clients[order[i]], calls);
}

static void run_in_lockstep(struct monitor *monitor)
{
	const struct demand *demand = &monitor->load->run->demand;
	const uint32_t turn = MIN(MAX(demand->ops / MIN_INTERVALS, 1), LONGEST_TURN);
	const uint64_t rounds = howmany(demand->ops, turn);
	uint64_t random = ~demand->seed, round;

	crowd_open(monitor->crowd);
	for (round = 0; round < rounds && crowd_is_well(monitor->crowd); round++) {
		monitor->crowd->wave = round * WAVES_IN_A_RUN * WAVE_STAGES / rounds;
		play_round(monitor->crowd, MIN(turn, demand->ops - round * turn), &random);
		if ((round + 1) * MIN_INTERVALS / rounds > round * MIN_INTERVALS / rounds) {
			end_interval(monitor);
			progress_within((double)round / (double)rounds);
		} else if (round % howmany(rounds, LOCKSTEP_SAMPLES) == 0) {
			sample(monitor);
		}
	}
	crowd_close(monitor->crowd);
}

void monitor_run(void *context)
{
	struct load *load = context;
	struct monitor monitor = { load, &load->crowd };
	/* A neighbour, if there is one, is never a system allocator. */
	const struct client *last = &load->clients[load->crowd.count - 1];

	load->has_arena = last->allocator->kind != ALLOCATOR_SYSTEM;
	if (load->has_arena) {
		monitor.observer = backend_open_new(last->allocator->backend);
		hold_the_rest(monitor.observer, &last->setup.memory);
		monitor.held_before = arena_stats(&monitor).held;
	}
	monitor.counted = measured_tally(monitor.crowd);
	recent_p99(&monitor);
	if (load->run->method->lockstep)
		run_in_lockstep(&monitor);
	else
		run_together(&monitor);
	z88_close(monitor.observer);
}
