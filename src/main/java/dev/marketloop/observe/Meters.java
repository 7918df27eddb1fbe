package dev.marketloop.observe;

import dev.marketloop.estimation.Update;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Game;
import dev.marketloop.model.Status;
import dev.marketloop.model.Term;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.kafka.KafkaClientMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleSupplier;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.jspecify.annotations.Nullable;

/** The meters of a run, of a cluster's node, or of both. No label names a market, a firm or a person, so the series do not grow with the run. */
public final class Meters implements ClientWatcher, AutoCloseable {
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private volatile @Nullable RunView shown;
    private final Set<List<String>> parameters = ConcurrentHashMap.newKeySet();
    // Hundreds of JVM and client meters wait for a scrape, so a run that nobody scrapes does not pay for them.
    private final ClientMeters clients = new ClientMeters();
    private volatile boolean jvmWanted;
    private @Nullable JvmGcMetrics collections;

    /** The labels of the outcomes that have a gauge. */
    private final Set<Tags> outcomes = ConcurrentHashMap.newKeySet();

    private volatile Map<String, double[]> byPolicy = Map.of();

    private Tags run = Tags.empty();

    /** Registers the run's meters, once it has its name. */
    public void show(String name, RunView view) {
        run = Tags.of("run", name);
        shown = view;
        gauge(
                "tick",
                "The last tick that is whole in the log",
                run,
                () -> view.totals().tick());
        counter("rows", "Rows logged", run, seen -> seen.totals().rows());
        counter("decisions", "Consumers' decisions", run, seen -> seen.totals().decisions());
        for (String kind : Term.names(view.model().allInterventions())) {
            counter(
                    "interventions",
                    "Interventions made",
                    run.and("kind", kind),
                    seen -> seen.interventions().made().stream()
                            .filter(made -> made.kind().equals(kind))
                            .count());
        }
        gauge(
                "clock.running",
                "1 while ticks should be arriving",
                run,
                () -> view.pacing().open() && !view.pacing().paused() ? 1 : 0);
        gauge(
                "clock.stalled",
                "1 while the clock is held up",
                run,
                () -> view.heldUp().isPresent() ? 1 : 0);
        gauge(
                "clock.pace",
                "The ticks a second that were asked for",
                run,
                () -> view.pacing().pace());
        gauge(
                "decisions.per.second",
                "Consumers' decisions a second, over about the last second",
                run,
                view::decisionsPerSecond);
        if (!view.simulated()) {
            counter("rejected.rows", "Rows that the stream did not take", run, RunView::rejected);
        }
        view.estimators().forEach(this::addEstimator);
        jvmWanted = true;
    }

    /** Registers the meters of a cluster's node, whose {@code role} is worker or runner. */
    public void showNode(String role, NodeLoad load) {
        Tags tags = Tags.of("role", role);
        // A counter holds its source weakly, so this gauge holds the whole load.
        gauge("node.members", "The cluster's members, as this node sees them", tags, () -> load.members.get());
        gauge("node.unreachable", "The members that this node holds to be unreachable", tags, load.unreachable::get);
        gauge("node.markets", "The markets that live on this node", tags, load.markets::get);
        gauge("node.rows.held", "The rows that this node holds for estimators", tags, load.rowsHeld::get);
        counter("node.market.ticks", "Ticks played, one for each market", tags, load.marketTicks, AtomicLong::get);
        counter(
                "node.recoveries",
                "Markets rebuilt from a snapshot and the log",
                tags,
                load.recoveries,
                AtomicLong::get);
        counter("node.sums", "Parts of an estimator's sums worked out", tags, load.sums, AtomicLong::get);
        counter("node.replications", "Monte Carlo replications done", tags, load.replications, AtomicLong::get);
        counter(
                "node.sent.messages",
                "Marketloop's own messages to other nodes",
                tags,
                load.messagesSent,
                AtomicLong::get);
        counter(
                "node.sent.bytes",
                "The size of those messages, without Akka's headers",
                tags,
                load.bytesSent,
                AtomicLong::get);
        jvmWanted = true;
    }

    /** Call it after the view has the update. Parameters may appear at any tick. */
    public void record(Update update) {
        String kind = update.last() ? "final" : update.exact() ? "refit" : "update";
        fitTimer(update.estimator(), kind).record(update.nanos(), TimeUnit.NANOSECONDS);
        for (Estimate.Parameter parameter : update.estimate().parameters()) {
            if (parameters.add(List.of(update.estimator(), parameter.name()))) {
                addParameter(update.estimator(), parameter.name());
                if (parameter instanceof Estimate.Bounds) {
                    addSet(update.estimator(), parameter.name());
                }
            }
        }
    }

    /** The meters in Prometheus's text format. */
    public synchronized String scrape() {
        if (jvmWanted && collections == null) {
            collections = new JvmGcMetrics();
            List.of(
                            collections,
                            new JvmMemoryMetrics(),
                            new JvmThreadMetrics(),
                            new ProcessorMetrics(),
                            new UptimeMetrics(),
                            new FileDescriptorMetrics())
                    .forEach(binder -> binder.bindTo(registry));
        }
        clients.bindTo(registry);
        RunView view = shown;
        if (view != null) {
            readOutcomes(view);
        }
        return registry.scrape();
    }

    @Override
    public void watch(Producer<?, ?> producer) {
        clients.add(producer.metrics().keySet(), () -> new KafkaClientMetrics(producer));
    }

    @Override
    public void watch(Consumer<?, ?> consumer) {
        clients.add(consumer.metrics().keySet(), () -> new KafkaClientMetrics(consumer));
    }

    @Override
    public synchronized void close() {
        clients.close();
        if (collections != null) {
            collections.close();
        }
        registry.close();
    }

    /** An outcome gets its gauge with its first value, as some never have one in a run. A policy's are NaN while no firm has it. */
    private void readOutcomes(RunView view) {
        byPolicy = view.byPolicy();
        for (String policy : byPolicy.keySet()) {
            addOutcomes(
                    "policy.outcome",
                    "A firm's price, share or profit in the last tick, as a mean over those with this policy",
                    run.and("policy", policy),
                    Game.FirmOutcomes.TERMS,
                    k -> true,
                    k -> Optional.ofNullable(byPolicy.get(policy))
                            .map(means -> means[k])
                            .orElse(Double.NaN));
        }
        addOutcomes(
                "outcome",
                "A market outcome in the last tick, as a mean over the markets",
                run,
                view.outcomes(),
                k -> !Double.isNaN(view.totals().outcomes()[k]),
                k -> view.totals().outcomes()[k]);
    }

    private void addOutcomes(
            String name, String help, Tags common, List<Term> terms, IntPredicate due, IntToDoubleFunction value) {
        IntStream.range(0, terms.size()).filter(due).forEach(k -> {
            Tags tags = common.and("outcome", terms.get(k).name());
            if (outcomes.add(tags)) {
                gauge(name, help, tags, () -> value.applyAsDouble(k));
            }
        });
    }

    private void addEstimator(String estimator) {
        Tags tags = run.and("estimator", estimator);
        gauge(
                "estimator.objective",
                "The estimator's objective",
                tags,
                of(estimator, course -> course.now().estimate().objective()));
        gauge(
                "estimator.gradient.norm",
                "The length of the gradient, in standard errors",
                tags,
                of(estimator, course -> course.now().estimate().statistics().number("gradient_norm")));
        gauge(
                "estimator.lag.ticks",
                "Logged ticks that the estimator has still to read",
                tags,
                () -> view().lag(estimator));
        gauge(
                "estimator.search.progress",
                "How far a long fit has come, from 0 to 1",
                tags,
                () -> view().activeFits()
                        .of(estimator)
                        .map(ActiveFits.Fit::share)
                        .orElse(0.0));
        gauge(
                "estimator.change.alarm",
                "1 while recent ticks disagree with earlier ones",
                tags,
                () -> view().alarm(estimator) ? 1 : 0);
        gauge("estimator.regime", "The current regime, counted from 1", tags, () -> view().regime(estimator));
        gauge(
                "estimator.regime.start.tick",
                "The tick at which the current regime began",
                tags,
                () -> view().regimeStart(estimator));
        for (Status status : Status.values()) {
            gauge(
                    "estimator.status",
                    "1 for the estimator's status, and 0 for the others",
                    tags.and("status", status.label()),
                    () -> view().course(estimator)
                                            .map(course ->
                                                    course.now().estimate().status())
                                            .orElse(Status.WAITING)
                                    == status
                            ? 1
                            : 0);
        }
    }

    private Timer fitTimer(String estimator, String kind) {
        return Timer.builder("marketloop.estimator.fit")
                .description("Time spent on one-step updates, exact refits and the final fit")
                .tags(run.and("estimator", estimator, "kind", kind))
                .register(registry);
    }

    private void addParameter(String estimator, String name) {
        Tags tags = run.and("estimator", estimator, "parameter", name);
        DoubleSupplier estimate = of(estimator, name, Estimate.Parameter::estimate);
        gauge("parameter.estimate", "The latest estimate", tags, estimate);
        gauge(
                "parameter.lower",
                "The low end of the 95% interval",
                tags,
                of(estimator, name, Estimate.Parameter::lower));
        gauge(
                "parameter.upper",
                "The high end of the 95% interval",
                tags,
                of(estimator, name, Estimate.Parameter::upper));
        gauge(
                "parameter.truth",
                "The simulation's value at the estimate's tick",
                tags,
                () -> view().truth(estimator, name));
        for (int side = 0; side < 2; side++) {
            int end = side;
            gauge(
                    "parameter.sequence." + (end == 0 ? "lower" : "upper"),
                    "An end of the confidence sequence, which holds at all ticks at once",
                    tags,
                    of(
                            estimator,
                            course -> RunView.value(
                                    course.now(),
                                    name,
                                    parameter -> course.now().watch().sequence(parameter)[end])));
        }
        gauge(
                "parameter.error",
                "The estimate less the truth",
                tags,
                () -> estimate.getAsDouble() - view().truth(estimator, name));
        gauge(
                "parameter.step",
                "How far the estimate moved in its last update",
                tags,
                of(estimator, course -> Math.abs(course.step(name))));
    }

    private void addSet(String estimator, String name) {
        Tags tags = run.and("estimator", estimator, "parameter", name);
        SetGauge.ALL.forEach(one ->
                gauge(one.name(), one.help(), tags, of(estimator, course -> one.read(course.now(), name, view()))));
    }

    private DoubleSupplier of(String estimator, ToDoubleFunction<RunView.LatestUpdates> number) {
        return () -> view().course(estimator).map(number::applyAsDouble).orElse(Double.NaN);
    }

    private DoubleSupplier of(String estimator, String parameter, ToDoubleFunction<Estimate.Parameter> number) {
        return of(estimator, course -> RunView.value(course.now(), parameter, number));
    }

    private void gauge(String name, String help, Tags tags, DoubleSupplier value) {
        // Micrometer would otherwise hold the supplier weakly, and show NaN once it was collected.
        Gauge.builder("marketloop." + name, value, DoubleSupplier::getAsDouble)
                .description(help)
                .tags(tags)
                .strongReference(true)
                .register(registry);
    }

    private void counter(String name, String help, Tags tags, ToLongFunction<RunView> count) {
        counter(name, help, tags, view(), count);
    }

    private <T> void counter(String name, String help, Tags tags, T source, ToLongFunction<T> count) {
        FunctionCounter.builder("marketloop." + name, source, seen -> (double) count.applyAsLong(seen))
                .description(help)
                .tags(tags)
                .register(registry);
    }

    private RunView view() {
        return Objects.requireNonNull(shown);
    }
}
