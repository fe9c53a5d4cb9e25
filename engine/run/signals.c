#include "engine/run/signals.h"

#include "engine/devices/port.h"

#define LATE_NS NS_PER_MS
/* A port answers within its patience. Only a receipt that did not fit takes this long. */
#define RECEIPT_WAIT_NS (10 * NS_PER_S)

struct ports {
	struct input input;
	GPtrArray *all;
	size_t turn;
	_Atomic uint64_t last_ticket;
	GHashTable *receipts; /* the scribe's: from a ticket to an array of them */
};

/* They take turns, so that a flood on one does not hold up another. */
static bool poll_ports(struct input *input, struct input_event *event)
{
	struct ports *ports = (struct ports *)input;

	for (guint i = 0; i < ports->all->len; i++) {
		struct input *port = ports->all->pdata[ports->turn++ % ports->all->len];

		if (port->ops->poll(port, event))
			return true;
	}
	return false;
}

static int64_t settled_ns(struct input *input)
{
	struct ports *ports = (struct ports *)input;
	int64_t earliest_ns = NEVER;

	for (guint i = 0; i < ports->all->len; i++) {
		struct input *port = ports->all->pdata[i];
		int64_t time_ns = port->ops->settled_ns(port);

		earliest_ns = MIN(earliest_ns, time_ns);
	}
	return earliest_ns;
}

static void close_port(void *data)
{
	struct input *port = data;

	port->ops->close(port);
}

struct ports *ports_new(void)
{
	static const struct input_ops ops = { poll_ports, settled_ns, NULL };
	struct ports *ports = g_new0(struct ports, 1);

	ports->input.ops = &ops;
	ports->all = g_ptr_array_new_with_free_func(close_port);
	ports->receipts = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free,
						(GDestroyNotify)g_array_unref);
	return ports;
}

void ports_add(struct ports *ports, struct port *port)
{
	g_ptr_array_add(ports->all, port);
}

void ports_close(struct ports *ports)
{
	g_ptr_array_unref(ports->all);
	g_hash_table_unref(ports->receipts);
	g_free(ports);
}

const struct port *ports_at(const struct ports *ports, size_t index)
{
	return ports && index < ports->all->len ? ports->all->pdata[index] : NULL;
}

struct input *signals_input(struct ports *ports)
{
	return ports ? &ports->input : NULL;
}

static struct port *port_of(const struct ports *ports, const struct signal *signal)
{
	for (guint i = 0; ports && i < ports->all->len; i++) {
		struct port *port = ports->all->pdata[i];

		if (strcmp(port->settings.name, signal->port) == 0)
			return port;
	}
	return NULL;
}

static void post(struct ports *ports, enum poster poster, struct signal *signal, int64_t due_ns)
{
	struct port *port = port_of(ports, signal);

	if (!port)
		return;
	if (!signal->ticket)
		signal->ticket = ++ports->last_ticket;

	struct message message = {
		.ticket = signal->ticket,
		.due_ns = due_ns,
		.width_ns = signal->width_ns ? signal->width_ns
					     : (int64_t)(port->settings.pulse_ms * NS_PER_MS),
		.notice = signal->notice,
		.count = signal->count,
	};

	memcpy(message.bytes, signal->bytes, signal->count);
	if (port_post(port, poster, &message))
		signal->posted++;
	else
		signal->refused++;
}

static bool has_onset(const struct span *span, const struct signal *signal, int64_t flip_ns)
{
	if (span->start.state != EDGE_DONE || span->skipped)
		return false;
	return !signal->has_started ||
	       (span->naps.has_slept && !span->naps.was_asleep && span->naps.woke_ns == flip_ns &&
		span->end.state != EDGE_DONE);
}

void signals_flipped(struct ports *ports, struct live_trial *live, int64_t flip_ns)
{
	for (size_t i = 0; ports && i < live->trial->element_count; i++) {
		const struct element *element = &live->trial->elements[i];

		if (!element->signal || (element->sound && !element->type->frame) ||
		    !has_onset(element->span, element->signal, flip_ns))
			continue;
		element->signal->has_started = true;
		for (struct signal *signal = element->signal; signal; signal = signal->next)
			post(ports, POSTER_FRAME, signal, flip_ns);
		/* The port gives a sender its trigger, and the simulated participant must not. */
		if (!element->signal->is_marker) {
			live->states[i].is_decided = true;
			live->states[i].decision.time_ns = NEVER;
		}
	}
}

void signals_sound_starts(struct ports *ports, const struct element *element, int64_t time_ns)
{
	for (struct signal *signal = element->signal; signal; signal = signal->next)
		post(ports, POSTER_SOUND, signal, time_ns);
}

static GArray *receipts_of(struct ports *ports, uint64_t ticket)
{
	GArray *receipts = g_hash_table_lookup(ports->receipts, &ticket);

	if (!receipts) {
		receipts = g_array_new(false, false, sizeof(struct receipt));
		g_hash_table_insert(ports->receipts, g_memdup2(&ticket, sizeof ticket), receipts);
	}
	return receipts;
}

static GArray *await_receipts(struct ports *ports, struct port *port, const struct signal *signal)
{
	int64_t until_ns = clock_now_ns() + RECEIPT_WAIT_NS;
	uint64_t ticket = signal->ticket;
	GArray *own = g_array_ref(receipts_of(ports, ticket));
	struct receipt receipt;

	for (;; clock_sleep_until(clock_now_ns() + NS_PER_MS)) {
		while (outbox_take_receipt(&port->outbox, &receipt))
			g_array_append_val(receipts_of(ports, receipt.ticket), receipt);
		if (own->len >= signal->posted || clock_now_ns() > until_ns)
			break;
	}
	g_hash_table_remove(ports->receipts, &ticket);
	return own;
}

static bool was_sent(const struct receipt *receipt)
{
	return receipt->delivery == DELIVERY_SENT || receipt->delivery == DELIVERY_DELAYED;
}

static void put_list(struct conclusion *conclusion, const char *name, const struct value *items,
		     size_t count)
{
	if (count == 1 && !conclusion->records_lists)
		conclusion_record(conclusion, name, items[0]);
	else if (count || conclusion->records_lists)
		conclusion_record(conclusion, name, value_list(items, count));
}

static void record_times(struct conclusion *conclusion, const struct signal *signal,
			 const GArray *receipts)
{
	size_t count = receipts->len;
	struct value *times = ARENA_NEW(conclusion->arena, struct value, 3 * count);
	struct value *latencies = times + count, *doubts = latencies + count;

	for (size_t i = 0; i < count; i++) {
		const struct receipt *receipt = &g_array_index(receipts, struct receipt, i);

		if (!was_sent(receipt))
			continue;
		times[i] = value_time(receipt->sent_ns - conclusion->origin_ns);
		latencies[i] = value_time(receipt->sent_ns - receipt->due_ns);
		doubts[i] = value_time(receipt->doubt_ns);
	}
	put_list(conclusion, signal->is_marker ? "markerTime" : "sendTime", times, count);
	if (signal->is_marker) {
		put_list(conclusion, "markerLatency", latencies, count);
		put_list(conclusion, "d_markerTime", doubts, count);
	}
}

static const char *subject_of(const struct signal *signal)
{
	return signal->is_marker ? "its marker" : "its data";
}

static void warn_of(struct conclusion *conclusion, const struct signal *signal, size_t count,
		    const char *trouble)
{
	if (count == 1)
		conclusion_warn(conclusion, "%s %s", subject_of(signal), trouble);
	else if (count)
		conclusion_warn(conclusion, "%zu times, %s %s", count, subject_of(signal), trouble);
}

static void warn_of_delivery(struct conclusion *conclusion, const struct signal *signal,
			     const GArray *receipts, enum delivery delivery)
{
	static const char *const causes[] = {
		[DELIVERY_SENT] = "",
		[DELIVERY_DELAYED] = ", as it overlapped the one before on its port",
		[DELIVERY_UNPLUGGED] = "was not sent, as its port was unplugged",
		[DELIVERY_FAILED] = "was not sent whole, as its port failed",
		[DELIVERY_EXPIRED] = "was not sent, as its port stayed busy for a second",
	};
	int64_t latest_ns = 0;
	size_t count = 0;

	for (guint i = 0; i < receipts->len; i++) {
		const struct receipt *receipt = &g_array_index(receipts, struct receipt, i);
		int64_t late_ns = was_sent(receipt) ? receipt->sent_ns - receipt->due_ns : 0;

		if (receipt->delivery != delivery || (was_sent(receipt) && late_ns <= LATE_NS))
			continue;
		count++;
		latest_ns = MAX(latest_ns, late_ns);
	}

	g_autofree char *late =
		g_strdup_printf("was sent %s%.1f ms late%s", count > 1 ? "up to " : "",
				(double)latest_ns / NS_PER_MS, causes[delivery]);

	warn_of(conclusion, signal, count, latest_ns ? late : causes[delivery]);
}

static void conclude(struct ports *ports, const struct signal *signal,
		     struct conclusion *conclusion)
{
	struct port *port = port_of(ports, signal);

	warn_of(conclusion, signal, signal->refused, "was not sent, as too many were waiting");
	if (!signal->posted) {
		warn_of(conclusion, signal, conclusion->has_run && !signal->refused,
			port ? "was not sent, as it had no onset"
			     : "was not sent, as its port is not open");
		return;
	}

	g_autoptr(GArray) receipts = await_receipts(ports, port, signal);

	record_times(conclusion, signal, receipts);
	for (enum delivery delivery = DELIVERY_SENT; delivery <= DELIVERY_EXPIRED; delivery++)
		warn_of_delivery(conclusion, signal, receipts, delivery);
	warn_of(conclusion, signal, signal->posted - receipts->len,
		"may have been sent, but its time was lost");
}

void signals_conclude(struct ports *ports, const struct element *element,
		      struct conclusion *conclusion)
{
	for (const struct signal *signal = element->signal; signal; signal = signal->next)
		conclude(ports, signal, conclusion);
}
