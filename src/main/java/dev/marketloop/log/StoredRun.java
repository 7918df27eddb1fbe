package dev.marketloop.log;

import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.LoggedEstimate;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.read.MissingTick;
import dev.marketloop.log.read.RecordReader;
import dev.marketloop.log.read.SnapshotAssembler;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.log.read.TickReader;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.table.Data;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads what the log holds of one run, for a replay, a resume or an export. */
public final class StoredRun {
    /** How far back the last estimate of each estimator is looked for, in records. */
    private static final int RECENT_ESTIMATES = 5000;

    private static final int RECENT_EVENTS = 1000;

    /** Room for the readers' snapshots, and for the slack of a bisection, in records. */
    private static final int NEAR_SNAPSHOTS = 64;

    /** The interventions of some grants, and the last tick that was granted. */
    public record Grants(List<Intervention> interventions, int highest) {}

    /**
     * The latest snapshots.
     *
     * @param tick the latest after which every market has one, or 0
     * @param markets every market's state after that tick, in order; empty if it is 0, or they were not wanted
     * @param readers each reader's state, by the number that it saves under
     */
    public record Snapshots(int tick, List<MarketTick> markets, Map<Integer, MarketTick> readers) {}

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
        for (Topic topic : List.of(Topic.GRANTS, Topic.EVENTS, Topic.SNAPSHOTS, Topic.ESTIMATES)) {
            if (log.isGone(topic, run)) {
                boolean mendable = !topic.equals(Topic.GRANTS)
                        && (manifest.simulated() || (manifest.listens() && !topic.equals(Topic.EVENTS)));
                throw new Failure("the log has a gap from tick 1 on: the topic " + topic.name(run)
                        + " has been deleted, so run " + run
                        + (mendable
                                ? " cannot be read. 'marketloop resume " + run + "' gives its result again."
                                : " cannot be read or resumed. 'marketloop runs delete " + run
                                        + "' removes the rest of it."));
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
        if (unloggedTicks() > 0) {
            return unloggedTicks() + 1;
        }
        return read(records -> Topic.EVENTS.partitionsOf(run).stream()
                .mapToInt(records::firstCompleteTick)
                .max()
                .orElseThrow());
    }

    /** How many ticks at its start a fork never held. It is 0 once its log has been trimmed, and for any other run. */
    public int unloggedTicks() {
        Manifest.Fork fork = manifest.fork();
        return fork != null
                        && fork.firstLogged() > 1
                        && read(records ->
                                Topic.EVENTS.partitionsOf(run).stream().allMatch(one -> records.beginning(one) == 0))
                ? fork.firstLogged() - 1
                : 0;
    }

    /** The last tick that is whole, or 0. */
    public int lastTick() {
        if (last == null || last.ends()) {
            return last == null ? 0 : last.tick();
        }
        int known = Math.max(0, last.tick() - Grant.LEAD);
        int first = firstTick();
        // The bound keeps it from chasing a run that is still being written.
        return first > last.tick() + Grant.LEAD
                ? known
                : wholeUpTo(Math.max(known + 1, first), Math.max(first, last.tick()))
                        .orElse(known);
    }

    /** Whether the log holds every event of these ticks. */
    public boolean holds(int from, int to) {
        try {
            return from > to || wholeUpTo(from, to).orElse(0) == to;
        } catch (Failure e) {
            if (e.getCause() instanceof MissingTick) {
                return false;
            }
            throw e;
        }
    }

    /** The last of the consecutive complete ticks that begin at {@code from}. */
    private OptionalInt wholeUpTo(int from, int to) {
        int next = from;
        try (TickReader reader = TickReader.of(log.readAccess(), "end", run, from)) {
            while (reader.next(TickRange.stored(from, to), () -> false).isPresent()) {
                next++;
            }
        }
        return next > from ? OptionalInt.of(next - 1) : OptionalInt.empty();
    }

    /** Refuses a run that has lost grants, at their start or at their end. */
    public void requireGrants() {
        TopicPartition grants = Topic.GRANTS.partitionsOf(run).get(0);
        int granted = last == null ? 0 : last.tick();
        if (read(records -> records.beginning(grants) > 0 || records.end(grants) < granted)) {
            throw lostGrant(1, ", as " + grants.topic() + " has been trimmed, or deleted and made anew");
        }
        if (last == null || !log.skippedRecords().in(List.of(grants.topic())).isEmpty()) {
            // No tick is played without its grant, so a later event shows that the last grants are gone.
            int highest = grantsAfter(Math.max(0, granted - Grant.LEAD)).highest();
            scan(Topic.EVENTS, end -> end - RECENT_EVENTS, EventPart::decode, part -> {
                if (part.tick() > highest) {
                    throw lostGrant(highest + 1, "");
                }
            });
        }
    }

    private Failure lostGrant(int tick, String why) {
        return MissingTick.inGrants(tick, why, log.skippedRecords().suffix(List.of(Topic.GRANTS.name(run))));
    }

    /** The grants of the ticks after this one, with the interventions made by plan or by hand. None may be missing. */
    public Grants grantsAfter(int tick) {
        List<Intervention> made = new ArrayList<>();
        int highest = eachGrantAfter(tick, grant -> {
            made.addAll(grant.interventions());
            return true;
        });
        return new Grants(made, highest);
    }

    /** Hands over those grants in order, until {@code more} is false, and returns the last one's tick. */
    public int eachGrantAfter(int tick, Predicate<Grant> more) {
        AtomicInteger highest = new AtomicInteger(tick);
        AtomicBoolean wanted = new AtomicBoolean(true);
        read(records -> {
            // Grants are never trimmed, so that of tick t lies at offset t - 1 or later.
            records.readWhile(Topic.GRANTS.partitionsOf(run), end -> tick, record -> {
                log.skippedRecords()
                        .read(record, Grant::decode)
                        .filter(grant -> grant.stop() == null && grant.tick() == highest.get() + 1)
                        .ifPresent(grant -> {
                            highest.incrementAndGet();
                            wanted.set(more.test(grant));
                        });
                return wanted.get();
            });
            return true;
        });
        if (wanted.get() && last != null && highest.get() < last.tick()) {
            throw lostGrant(highest.get() + 1, "");
        }
        return highest.get();
    }

    /** What outside programs did in each granted tick. Nothing is read until a tick is asked for. */
    public AgentMoves.Source agents() {
        return new LoggedMoves(this);
    }

    public Snapshots snapshots(int markets, boolean wanted) {
        return snapshots(markets, wanted, Integer.MAX_VALUE, Set.of());
    }

    /** The latest up to a tick. The search widens until it has those of every market, and of the {@code expected} readers. */
    public Snapshots snapshots(int markets, boolean wanted, int upTo, Set<Integer> expected) {
        NavigableMap<Integer, SortedMap<Integer, List<EventPart>>> byTick = new TreeMap<>();
        Map<Integer, List<EventPart>> readers = new HashMap<>();
        Supplier<Integer> whole = () -> byTick.descendingKeySet().stream()
                .filter(tick -> Objects.requireNonNull(byTick.get(tick)).size() == markets)
                .findFirst()
                .orElse(0);
        searchSnapshots(
                upTo,
                markets,
                part -> part.market() <= markets && part.tick() <= upTo,
                parts -> {
                    EventPart head = parts.get(0);
                    if (head.market() < 1) {
                        readers.merge(head.market(), parts, StoredRun::later);
                        return;
                    }
                    SortedMap<Integer, List<EventPart>> tick =
                            byTick.computeIfAbsent(head.tick(), number -> new TreeMap<>());
                    tick.put(head.market(), wanted ? parts : List.of());
                    if (tick.size() == markets) {
                        byTick.headMap(head.tick()).clear();
                    }
                },
                () -> whole.get() > 0 && readers.keySet().containsAll(expected));
        Map<Integer, MarketTick> states = new HashMap<>();
        readers.forEach((number, parts) -> states.put(number, EventPart.join(parts)));
        return new Snapshots(
                whole.get(),
                byTick.getOrDefault(whole.get(), new TreeMap<>()).values().stream()
                        .filter(parts -> !parts.isEmpty())
                        .map(EventPart::join)
                        .toList(),
                states);
    }

    /** Each wanted market's latest whole snapshot at or before its tick. A market that has none is left out. */
    public Map<Integer, MarketTick> snapshotsOf(Map<Integer, Integer> latestTickByMarket) {
        Map<Integer, List<EventPart>> best = new HashMap<>();
        searchSnapshots(
                Collections.max(latestTickByMarket.values()),
                Collections.max(latestTickByMarket.keySet()),
                part -> part.tick() <= latestTickByMarket.getOrDefault(part.market(), -1),
                parts -> best.merge(parts.get(0).market(), parts, StoredRun::later),
                () -> best.size() == latestTickByMarket.size());
        Map<Integer, MarketTick> states = new HashMap<>();
        best.forEach((market, parts) -> states.put(market, EventPart.join(parts)));
        return states;
    }

    /** Reads ever wider stretches around a tick's place, as a long run has many snapshots. */
    private void searchSnapshots(
            int tick, int markets, Predicate<EventPart> wanted, Consumer<List<EventPart>> each, BooleanSupplier found) {
        TopicPartition partition = Topic.SNAPSHOTS.partitionsOf(run).get(0);
        read(records -> {
            long first = records.beginning(partition);
            long end = records.end(partition);
            long centre = tick == Integer.MAX_VALUE ? end : records.before(partition, tick + 1);
            for (long reach = 2L * markets + NEAR_SNAPSHOTS; ; reach *= 4) {
                long from = centre - reach;
                long to = centre + reach;
                SnapshotAssembler assembler = new SnapshotAssembler();
                records.readWhile(List.of(partition), unused -> from, record -> {
                    log.skippedRecords()
                            .read(
                                    record,
                                    bytes -> Optional.of(EventPart.decode(bytes))
                                            .filter(wanted)
                                            .flatMap(assembler::add))
                            .ifPresent(parts -> parts.ifPresent(each));
                    return record.offset() < to;
                });
                if (found.getAsBoolean() || (from <= first && to >= end)) {
                    return true;
                }
            }
        });
    }

    private static List<EventPart> later(List<EventPart> old, List<EventPart> fresh) {
        return old.get(0).tick() > fresh.get(0).tick() ? old : fresh;
    }

    /** Reads a topic whose records are split into parts, as events are. A record may be delivered twice. */
    private void joined(Topic topic, Predicate<EventPart> wanted, Consumer<List<EventPart>> each) {
        SnapshotAssembler assembler = new SnapshotAssembler();
        scan(
                topic,
                end -> 0,
                bytes -> Optional.of(EventPart.decode(bytes)).filter(wanted).flatMap(assembler::add),
                parts -> parts.ifPresent(each));
    }

    /** The rows of the ticks from this one on, up to the tick that makes them {@code enough}. */
    public Data rows(int from, long enough) {
        AtomicLong rows = new AtomicLong();
        int last = lastTick();
        List<Data> ticks = from > last
                ? List.of()
                : log.ticks(run, "rows", TickRange.stored(from, last), () -> false)
                        .map(Tick::rows)
                        .takeUntil(tick -> rows.addAndGet(tick.rows()) >= enough)
                        .toStream()
                        .toList();
        return Data.stack(ticks);
    }

    /** The tables that its markets began from, under {@code simulation.start: data}. */
    public Data start() {
        List<Data> found = new ArrayList<>();
        if (read(RecordReader::topics).contains(Topic.START.name(run))) {
            joined(
                    Topic.START,
                    part -> part.tick() == 0,
                    parts -> found.add(EventPart.join(parts).rows()));
        }
        return found.stream()
                .findFirst()
                .orElseThrow(() -> new Failure("the tables that run " + run + " began from are not in the log."
                        + log.skippedRecords().suffix(List.of(Topic.START.name(run)))));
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
                    record -> log.skippedRecords().read(record, decode).ifPresent(each));
            return true;
        });
    }

    private <T> T read(Function<RecordReader, T> work) {
        return log.records("run " + run, work);
    }
}
