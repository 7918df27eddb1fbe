package dev.marketloop.log.read;

import dev.marketloop.log.codec.EncodedTick;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Failure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Puts records that arrive in any order back into whole ticks. It drops an equal duplicate, and stops at an unequal one. */
public final class TickAssembler {
    /** How many finished ticks keep their hashes. An older copy is dropped unseen, as the first has been used. */
    private static final int REMEMBERED = 2 * Grant.LEAD;

    private final Map<Integer, Grant> grants = new HashMap<>();
    private final Map<Integer, PendingTick> open = new HashMap<>();
    private final Map<Integer, long[]> finished = new HashMap<>();

    private final ClockState clock = new ClockState();

    /** For a reader of some markets, which needs no grants: their numbers, in order. */
    private final int @Nullable [] own;

    private final int markets;
    private int next;

    /** One tick's records so far, as each market's parts. */
    private static final class PendingTick {
        final Map<Integer, @Nullable EventPart[]> markets = new HashMap<>();
        long partsMissing;
        long bytes;
    }

    public TickAssembler(int first) {
        this(first, 0, null);
    }

    public TickAssembler(int first, int markets, int @Nullable [] own) {
        next = first;
        this.markets = markets;
        this.own = own;
    }

    /** The tick that is wanted next. */
    int next() {
        return next;
    }

    /** Whether the grants show that the wanted tick is in the log. */
    boolean logged() {
        return next <= clock.whole();
    }

    /** Whether the wanted tick has events and no grant. */
    boolean ungranted() {
        return open.containsKey(next) && !granted();
    }

    boolean granted() {
        return grants.containsKey(next);
    }

    boolean ended() {
        return clock.stopped() && !logged();
    }

    public void add(Grant grant) {
        clock.add(grant);
        if (grant.stop() == null && grant.tick() >= next) {
            Grant earlier = grants.put(grant.tick(), grant);
            if (earlier != null && !Arrays.equals(earlier.encode(), grant.encode())) {
                throw new Failure(
                        "the log holds two different grants of tick " + grant.tick() + ", so it cannot be trusted.");
            }
        }
    }

    public void add(EventPart part) {
        if (part.market() < 1 || (own != null && part.market() > markets)) {
            throw conflict(part);
        }
        int index = own == null ? part.market() - 1 : Arrays.binarySearch(own, part.market());
        if (index < 0) {
            return;
        }
        if (part.tick() < next) {
            long[] hashes = finished.get(part.tick());
            if (hashes != null && (index >= hashes.length || hashes[index] != part.hash())) {
                throw conflict(part);
            }
            return;
        }
        PendingTick tick = open.computeIfAbsent(part.tick(), number -> new PendingTick());
        @Nullable EventPart[] parts = tick.markets.get(part.market());
        if (parts == null) {
            parts = new EventPart[part.parts()];
            tick.markets.put(part.market(), parts);
            tick.partsMissing += parts.length;
        }
        for (EventPart other : parts) {
            if (other != null && (other.hash() != part.hash() || other.parts() != part.parts())) {
                throw conflict(part);
            }
        }
        EventPart earlier = parts[part.part()];
        tick.partsMissing -= earlier == null ? 1 : 0;
        tick.bytes += part.body().remaining();
        // Of two copies, a damaged one must not displace a sound one.
        if (earlier == null
                || (parts.length == 1 && !earlier.body().equals(part.body()) && EventPart.sound(List.of(part)))) {
            parts[part.part()] = part;
        }
    }

    /** The next tick, if all of it has arrived. */
    public Optional<EncodedTick> take() {
        Grant grant = own == null ? grants.get(next) : new Grant(next, own.length, List.of(), null);
        PendingTick tick = open.get(next);
        if (grant == null || tick == null || tick.partsMissing > 0 || tick.markets.size() < grant.markets()) {
            return Optional.empty();
        }
        List<List<EventPart>> records = new ArrayList<>(grant.markets());
        long[] hashes = new long[grant.markets()];
        for (int index = 0; index < grant.markets(); index++) {
            @Nullable EventPart[] parts = tick.markets.get(own == null ? index + 1 : own[index]);
            if (parts == null || tick.markets.size() > grant.markets()) {
                throw new Failure("tick " + next
                        + " of the log holds a market that the run does not have, so it cannot be trusted.");
            }
            records.add(Arrays.asList(parts));
            hashes[index] = records.get(index).get(0).hash();
        }
        grants.remove(next);
        open.remove(next);
        finished.put(next, hashes);
        finished.remove(next - REMEMBERED);
        return Optional.of(new EncodedTick(next++, grant.interventions(), records, tick.bytes));
    }

    private static Failure conflict(EventPart part) {
        return new Failure("the log holds conflicting records of market " + part.market() + ", tick " + part.tick()
                + ", so it cannot be trusted.");
    }
}
