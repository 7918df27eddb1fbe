package dev.marketloop.runtime.archive;

import dev.marketloop.estimation.Monitoring;
import dev.marketloop.ingest.JsonLines;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Catalogue;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunState;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.Services;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Json;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The runs in a log, for commands that look at them without estimating. */
public final class Archive implements AutoCloseable {
    private final RunOptions options;
    private final Set<String> read = new LinkedHashSet<>();

    /** Null until something needs a broker. */
    private @Nullable Services services;

    public Archive(RunOptions options) {
        this.options = options;
        services = options.kafka() == null ? null : connect();
    }

    private Services connect() {
        return new Services(options, ClientWatcher.NONE, Services.Role.QUIET);
    }

    /** Null where no broker has ever run, so that looking there starts none. */
    private synchronized @Nullable Log log() {
        services = services == null && !options.isBare() ? connect() : services;
        return services == null ? null : services.log();
    }

    /** Each run's name, model, start, length and ending; the newest first. */
    public List<Value.Fields> runs() {
        Optional<List<Catalogue.Entry>> atRest =
                services == null ? Catalogue.runsAtRest(options.home().brokerFolder()) : Optional.empty();
        return atRest
                .or(() -> Optional.ofNullable(log()).map(log -> new Catalogue(log).runs()))
                .orElse(List.of())
                .stream()
                .map(entry -> describe(entry, options.home()))
                .toList();
    }

    /** Deletes a run's log and its folder. */
    public void delete(String run) {
        Log log = log();
        RunFolder folder = options.home().run(run);
        boolean found = Files.exists(folder.folder());
        List<String> names = runs().stream()
                .map(about -> ((Value.Text) about.at("name")).value())
                .toList();
        if (!run.matches(Home.RUN_NAME) || (log == null && !found)) {
            throw Catalogue.unknown(run, names);
        }
        RunLock runLock = RunLock.of(log, options.home(), run);
        try (runLock) {
            boolean logged = log != null && log.delete(run);
            if (!logged && Files.exists(folder.report())) {
                throw new InputException(
                        "run " + run,
                        "it has a report in the home, but is not in this log",
                        "Give the --kafka that it was run with, or remove " + folder.folder() + " by hand");
            }
            found |= logged;
            folder.delete();
        }
        if (!found) {
            throw Catalogue.unknown(run, names);
        }
        // The embedded broker removes the files a moment later, and must still be up then.
        LockSupport.parkNanos(options.kafka() == null ? 500_000_000 : 0);
    }

    public Home home() {
        return options.home();
    }

    public Verification verify(String run) {
        try (Workers workers = new Workers(options.threads())) {
            return Verification.of(log(run), stored(run), workers);
        }
    }

    /** Over the ticks that both have; by default, those after a fork parted them. */
    public Comparison compare(String a, String b, OptionalInt from, OptionalInt to) {
        Replay.checkRange(from, to);
        return Comparison.of(log(a), stored(a), stored(b), from, to);
    }

    public Export.Saved export(String run, Export export) {
        return export.save(log(run), stored(run));
    }

    /** Hands over a run's rows as JSON lines, following it while it is live, until {@code enough} is true. */
    public void tail(
            String run,
            OptionalInt from,
            OptionalInt to,
            @Nullable String table,
            Consumer<String> lines,
            BooleanSupplier enough) {
        Replay.checkRange(from, to);
        StoredRun stored = stored(run);
        if (table != null) {
            Setting.absent("--table", "")
                    .as(table)
                    .oneOf(LoggedStudy.of(stored).description().tables().stream()
                            .map(TableSchema::name)
                            .toList());
        }
        TickSelection ticks = TickSelection.of(
                stored, from, to, () -> options.home().run(run).contact().isPresent());
        ticks.read(log(run), stored, "tail", enough)
                .doOnNext(tick -> JsonLines.write(tick, name -> table == null || table.equals(name), lines))
                .blockLast();
    }

    /** The path of estimates that the run logged, as JSON lines. */
    public void estimates(String run, OptionalInt from, OptionalInt to, Consumer<String> lines) {
        stored(run).estimates(logged -> {
            if (logged.tick() < from.orElse(0) || logged.tick() > to.orElse(Integer.MAX_VALUE)) {
                return;
            }
            Monitoring watch = new Monitoring(logged.halfWidths(), logged.alarm(), List.of(), List.of());
            Map<String, Value> parameters = new LinkedHashMap<>();
            logged.estimate()
                    .parameters()
                    .forEach(one -> parameters.put(one.name(), RunState.parameter(one, watch, null)));
            lines.accept(Json.line(Value.fields()
                    .with("estimator", logged.estimator())
                    .withCount("tick", logged.tick())
                    .with("final", new Value.Flag(logged.last()))
                    .with("approximate", new Value.Flag(!logged.exact()))
                    .with("status", logged.estimate().status().label())
                    .with("parameters", new Value.Fields(parameters))));
        });
    }

    public void rejects(String run, Consumer<String> lines) {
        StoredRun stored = stored(run);
        if (!stored.manifest().listens()) {
            throw new InputException(
                    "--rejects", "run " + run + " took no rows from a topic, so it could reject none", "Leave it out");
        }
        stored.rejects(lines);
    }

    /** Sentences on the unreadable records that were met so far. */
    public List<String> skippedRecords() {
        if (services == null) {
            return List.of();
        }
        Log log = services.log();
        return Stream.concat(Stream.of(""), read.stream())
                .flatMap(run -> log.skippedRecords(run).stream())
                .distinct()
                .toList();
    }

    /** Lets the commands that use this one's broker finish, calling {@code waiting} if there are any. */
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        if (services != null) {
            services.awaitGuests(waiting, giveUp);
        }
    }

    @Override
    public void close() {
        if (services != null) {
            services.close();
        }
    }

    static Value.Fields describe(Catalogue.Entry entry, Home home) {
        Manifest manifest = entry.manifest();
        boolean live = home.run(manifest.run()).contact().isPresent();
        Grant last = entry.last();
        String stop = last != null && last.ends() ? last.stop() : null;
        return Value.fields()
                .with("name", manifest.run())
                .with("model", manifest.model())
                .with("source", manifest.simulated() ? "game" : manifest.listens() ? "topic" : "files")
                .with("fork", forkOf(manifest))
                .with("created", manifest.created().toString())
                // Without a stop, the last grant may not have been played.
                .with("ticks", last != null && (stop != null || live) ? new Value.Count(last.tick()) : Value.none())
                .with("ending", stop != null ? stop : live ? "running" : Ending.Reason.UNFINISHED.label());
    }

    private static Value forkOf(Manifest manifest) {
        Manifest.Fork fork = manifest.fork();
        return fork == null
                ? Value.none()
                : Value.fields().with("parent", fork.parent()).withCount("at", fork.at());
    }

    private StoredRun stored(String run) {
        return new StoredRun(log(run), run);
    }

    private Log log(String run) {
        options.requireRuns(run);
        read.add(run);
        return Objects.requireNonNull(log());
    }
}
