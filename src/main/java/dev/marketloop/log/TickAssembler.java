package dev.marketloop.log;

import dev.marketloop.model.Failure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Puts records that arrive in any order back into whole ticks. It drops an equal duplicate, and stops at an unequal one. */
final class TickAssembler {
    /** How many finished ticks keep their hashes. Only ticks that the clock had still open can be written twice. */
    private static final int REMEMBERED = 2 * Grant.LEAD;

    private final Map<Integer, Grant> grants = new HashMap<>();
    private final Map<Integer, Gathering> open = new HashMap<>();
    private final Map<Integer, long[]> finished = new HashMap<>();

    private int next;
    private int last = Integer.MAX_VALUE;

    /** One tick's records so far, as each market's parts. */
    private static final class Gathering {
        final Map<Integer, @Nullable EventPart[]> markets = new HashMap<>();
        long partsMissing;
    }

    TickAssembler(int first) {
        next = first;
    }

    /** The tick that is wanted next. */
    int next() {
        return next;
    }

    /** Whether the latest grant was a stop. */
    boolean stopped() {
        return last != Integer.MAX_VALUE;
    }

    boolean ended() {
        return next > last;
    }

    void add(Grant grant) {
        if (grant.stop() != null) {
            last = grant.ends() ? grant.tick() : Integer.MAX_VALUE;
        } else if (grant.tick() >= next) {
            Grant earlier = grants.put(grant.tick(), grant);
            if (earlier != null && !Arrays.equals(earlier.encode(), grant.encode())) {
                throw new Failure(
                        "the log holds two different grants of tick " + grant.tick() + ", so it cannot be trusted.");
            }
        }
    }

    void add(EventPart part) {
        if (part.market() < 1
                || part.part() < 0
                || part.part() >= part.parts()
                || part.parts() > Integer.MAX_VALUE / EventPart.MOST_BYTES + 1) {
            throw conflict(part);
        }
        if (part.tick() < next) {
            long[] hashes = finished.get(part.tick());
            if (hashes != null && (part.market() > hashes.length || hashes[part.market() - 1] != part.hash())) {
                throw conflict(part);
            }
            return;
        }
        Gathering tick = open.computeIfAbsent(part.tick(), number -> new Gathering());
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
        tick.partsMissing -= parts[part.part()] == null ? 1 : 0;
        parts[part.part()] = part;
    }

    /** The next tick, if all of it has arrived. */
    Optional<EncodedTick> take() {
        Grant grant = grants.get(next);
        Gathering tick = open.get(next);
        if (grant == null || tick == null || tick.partsMissing > 0 || tick.markets.size() < grant.markets()) {
            return Optional.empty();
        }
        List<List<EventPart>> records = new ArrayList<>(grant.markets());
        long[] hashes = new long[grant.markets()];
        for (int market = 1; market <= grant.markets(); market++) {
            @Nullable EventPart[] parts = tick.markets.get(market);
            if (parts == null || tick.markets.size() > grant.markets()) {
                throw new Failure("tick " + next
                        + " of the log holds a market that the run does not have, so it cannot be trusted.");
            }
            records.add(Arrays.asList(parts));
            hashes[market - 1] = records.get(market - 1).get(0).hash();
        }
        grants.remove(next);
        open.remove(next);
        finished.put(next, hashes);
        finished.remove(next - REMEMBERED);
        return Optional.of(new EncodedTick(next++, grant.interventions(), records));
    }

    private static Failure conflict(EventPart part) {
        return new Failure("the log holds conflicting records of market " + part.market() + ", tick " + part.tick()
                + ", so it cannot be trusted.");
    }
}
