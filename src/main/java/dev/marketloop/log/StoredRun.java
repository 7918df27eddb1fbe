package dev.marketloop.log;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.MarketTick;
import dev.marketloop.table.Data;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One run as the log holds it, for going back to it. */
public final class StoredRun {
    /** How far back the last estimate of each estimator is looked for, in records. */
    private static final int RECENT_ESTIMATES = 5000;

    /** The interventions of some grants, and the last tick that was granted. */
    public record Grants(List<Intervention> interventions, int highest) {}

    /**
     * The latest snapshots.
     *
     * @param markets every market's state after one tick, in order; empty if no tick has all of them
     * @param readers each reader's state, by the number that it saves under
     */
    public record Snapshots(List<MarketTick> markets, Map<Integer, MarketTick> readers) {}

    private final Log log;
    private final Manifest manifest;
    private final String run;
    private final @Nullable Grant last;

    public StoredRun(Log log, String run) {
        Catalogue.Entry entry = new Catalogue(log).find(run);
        this.log = log;
        this.run = run;
        manifest = entry.manifest();
        last = entry.last();
        Set<String> topics = read(Records::topics);
        for (Topic topic : Topic.PER_RUN) {
            if (!topics.contains(topic.name(run))) {
                throw new Failure("the topic " + topic.name(run) + " has been deleted, so run " + run
                        + " cannot be read. 'marketloop runs delete " + run + "' removes the rest of it.");
            }
        }
    }

    public Manifest manifest() {
        return manifest;
    }

    /** Why it ended; empty while it plays, and if it was killed. */
    public Optional<String> stop() {
        return last != null && last.ends() ? Optional.ofNullable(last.stop()) : Optional.empty();
    }

    /** The first tick that has not been trimmed. */
    public int firstTick() {
        return read(records -> Topic.EVENTS.partitionsOf(run).stream()
                .mapToInt(records::firstWhole)
                .max()
                .orElseThrow());
    }

    /** The last tick that is whole, or 0. */
    public int lastTick() {
        if (last == null || last.ends()) {
            return last == null ? 0 : last.tick();
        }
        int known = Math.max(0, last.tick() - Grant.LEAD);
        return Objects.requireNonNull(log.ticks(
                        run, "end", Span.stored(Math.max(known + 1, firstTick()), Integer.MAX_VALUE), () -> false)
                .reduce(known, (before, tick) -> tick.number())
                .block());
    }

    /** The grants of the ticks after this one, with the interventions made by plan or by hand. */
    public Grants grantsAfter(int tick) {
        SortedMap<Integer, List<Intervention>> made = new TreeMap<>();
        AtomicInteger highest = new AtomicInteger(tick);
        // Grants are never trimmed, so that of tick t lies at offset t - 1 or later.
        scan(Topic.GRANTS, end -> tick, Grant::decode, grant -> {
            if (grant.stop() == null && grant.tick() > highest.get()) {
                highest.set(grant.tick());
                if (!grant.interventions().isEmpty()) {
                    made.put(grant.tick(), grant.interventions());
                }
            }
        });
        return new Grants(made.values().stream().flatMap(List::stream).toList(), highest.get());
    }

    public Snapshots snapshots(int markets) {
        NavigableMap<Integer, SortedMap<Integer, List<EventPart>>> byTick = new TreeMap<>();
        Map<Integer, List<EventPart>> readers = new HashMap<>();
        joined(Topic.SNAPSHOTS, part -> part.market() <= markets, parts -> {
            EventPart head = parts.get(0);
            if (head.market() < 1) {
                readers.merge(head.market(), parts, StoredRun::later);
                return;
            }
            SortedMap<Integer, List<EventPart>> tick = byTick.computeIfAbsent(head.tick(), number -> new TreeMap<>());
            tick.put(head.market(), parts);
            if (tick.size() == markets) {
                byTick.headMap(head.tick()).clear();
            }
        });
        Map<Integer, MarketTick> states = new HashMap<>();
        readers.forEach((number, parts) -> states.put(number, EventPart.join(parts)));
        return new Snapshots(
                byTick.descendingMap().values().stream()
                        .filter(tick -> tick.size() == markets)
                        .findFirst()
                        .map(tick -> tick.values().stream().map(EventPart::join).toList())
                        .orElse(List.of()),
                states);
    }

    /** Each wanted market's latest whole snapshot at or before its tick. A market that has none is left out. */
    public Map<Integer, MarketTick> snapshotsOf(Map<Integer, Integer> latestTickByMarket) {
        Map<Integer, List<EventPart>> best = new HashMap<>();
        joined(
                Topic.SNAPSHOTS,
                part -> part.tick() <= latestTickByMarket.getOrDefault(part.market(), -1),
                parts -> best.merge(parts.get(0).market(), parts, StoredRun::later));
        Map<Integer, MarketTick> states = new HashMap<>();
        best.forEach((market, parts) -> states.put(market, EventPart.join(parts)));
        return states;
    }

    private static List<EventPart> later(List<EventPart> old, List<EventPart> fresh) {
        return old.get(0).tick() > fresh.get(0).tick() ? old : fresh;
    }

    /** Hands over each whole record of a topic that is laid out as the events are, perhaps twice. */
    private void joined(Topic topic, Predicate<EventPart> wanted, Consumer<List<EventPart>> each) {
        Joiner joiner = new Joiner();
        scan(
                topic,
                end -> 0,
                bytes -> Optional.of(EventPart.decode(bytes)).filter(wanted).flatMap(joiner::add),
                parts -> parts.ifPresent(each));
    }

    /** The tables that its markets began from, under {@code simulation.start: data}. */
    public Data start() {
        List<Data> found = new ArrayList<>();
        if (read(Records::topics).contains(Topic.START.name(run))) {
            joined(
                    Topic.START,
                    part -> part.tick() == 0,
                    parts -> found.add(EventPart.join(parts).rows()));
        }
        return found.stream()
                .findFirst()
                .orElseThrow(() -> new Failure("the tables that run " + run + " began from are not in the log."));
    }

    /** The tick of each estimator's latest logged estimate. */
    public Map<String, Integer> estimated() {
        Map<String, Integer> ticks = new HashMap<>();
        scan(Topic.ESTIMATES, end -> end - RECENT_ESTIMATES, LoggedEstimate::decode, estimate -> {
            ticks.merge(estimate.estimator(), estimate.tick(), Math::max);
        });
        return ticks;
    }

    public void estimates(Consumer<LoggedEstimate> each) {
        scan(Topic.ESTIMATES, end -> 0, LoggedEstimate::decode, each);
    }

    /** How many rows a stream has rejected. */
    public long rejected() {
        return manifest.listens()
                ? read(records -> records.end(Topic.REJECTS.partitionsOf(run).get(0)))
                : 0;
    }

    /** Each rejected row with its reason, as JSON. */
    public void rejects(Consumer<String> each) {
        if (manifest.listens()) {
            scan(Topic.REJECTS, end -> 0, bytes -> new String(bytes, StandardCharsets.UTF_8), each);
        }
    }

    private <T> void scan(Topic topic, LongUnaryOperator start, Function<byte[], T> decode, Consumer<T> each) {
        read(records -> {
            records.read(
                    topic.partitionsOf(run),
                    start,
                    record -> log.passedOver().read(record, decode).ifPresent(each));
            return true;
        });
    }

    private <T> T read(Function<Records, T> work) {
        return log.records("run " + run, work);
    }
}
