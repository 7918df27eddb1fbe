package dev.marketloop.observe;

import dev.marketloop.estimation.RegimeEstimate;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.model.game.FirmMeans;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The latest state of a run. The pipelines write it, and the terminal and the meters read it from other threads. */
public final class RunView {
    /** The phase after the last tick, while the estimators finish. */
    public static final String FITTING = "fitting";

    private static final String ENDED = "ended";

    /** What has been read from the log. {@code outcomes} are the last tick's means over the markets. */
    public record Totals(int tick, long rows, long decisions, double[] outcomes) {}

    /** {@code open} until the clock has ended. {@code pace} is in ticks a second. */
    public record Pacing(boolean open, boolean paused, double pace) {}

    /** An estimator's latest update, with the one before it. */
    public record LatestUpdates(Update now, Update before) {
        public double step(String parameter) {
            return value(now, parameter, Estimate.Parameter::estimate)
                    - value(before, parameter, Estimate.Parameter::estimate);
        }
    }

    /** What the run is busy with. {@code share} is NaN when there is no telling how far it has come. */
    public record Phase(String name, double share) {}

    /**
     * What is known of a run before it is read.
     *
     * @param decisions consumers' decisions in a tick
     * @param firmNames what the study calls the firms, if it names them
     * @param simulated false for a stream, which has no outcomes and no truth
     * @param playing whether a game is being played, and so can be intervened in
     */
    public record Shape(
            OptionalInt ticks,
            double pace,
            int markets,
            long decisions,
            Parameters truth,
            List<String> firmNames,
            boolean simulated,
            boolean playing) {
        public static Shape of(PlannedGame<?, ?, ?> plannedGame) {
            Game<?, ?, ?> game = plannedGame.game();
            return new Shape(
                    plannedGame.plan().ticks(),
                    plannedGame.plan().pace(),
                    game.markets(),
                    (long) game.markets() * game.consumers(),
                    plannedGame.parameters(),
                    game instanceof Game.NamesFirms named ? named.firmNames() : List.of(),
                    true,
                    true);
        }

        public static Shape ofStream() {
            return new Shape(
                    OptionalInt.empty(),
                    Double.POSITIVE_INFINITY,
                    1,
                    0,
                    Parameters.of("the stream", Map.of()),
                    List.of(),
                    false,
                    false);
        }

        /** The same rows, read with no game playing. */
        public Shape replayed(OptionalInt lastTick, double newPace) {
            return new Shape(lastTick, newPace, markets, decisions, truth, firmNames, simulated, false);
        }
    }

    private final Model model;
    private final Description description;
    private final Shape shape;
    private volatile long rejected;

    private final ActiveFits activeFits = new ActiveFits();
    private final RunHistory history = new RunHistory();
    private final RunInterventions interventions;
    private final DecisionRate rate;
    private final CountDownLatch ended = new CountDownLatch(1);
    private volatile List<MarketTick> latest = List.of();
    private volatile Map<String, Readout> experiments = Map.of();
    private volatile FirmMeans firms = FirmMeans.of(null, 0);
    private volatile Pacing pacing;
    private volatile @Nullable String failure;
    private volatile @Nullable String heldUp;

    private final List<String> estimators;
    private final Map<String, LatestUpdates> latestUpdates = new ConcurrentHashMap<>();
    private volatile Totals totals;
    private volatile Phase phase = new Phase("starting", Double.NaN);

    public RunView(Model model, Description description, Shape shape, List<String> estimators) {
        this.description = description;
        this.model = model;
        this.shape = shape;
        this.estimators = estimators;
        rate = new DecisionRate(shape.decisions());
        totals = new Totals(0, 0, 0, new OutcomeMeans(outcomes().size()).means());
        pacing = new Pacing(true, false, shape.pace());
        interventions = new RunInterventions(shape.truth());
    }

    /** Begins after a tick, with the rows and the interventions up to it. */
    public void skipTo(int tick, long rows, List<Intervention> earlier) {
        interventions.noteAll(earlier);
        totals = new Totals(tick, rows, 0, totals.outcomes());
    }

    /** One of a parameter's numbers, or NaN while the estimate lacks it. */
    public static double value(Update update, String parameter, ToDoubleFunction<Estimate.Parameter> number) {
        return update.estimate().find(parameter).map(number::applyAsDouble).orElse(Double.NaN);
    }

    /** Takes each tick in order, from one thread. */
    public void record(Tick tick) {
        Totals before = totals;
        note(tick);
        rate.tick();
        double[] means = new OutcomeMeans(before.outcomes().length).add(tick).means();
        history.add(tick.number(), means);
        latest = tick.markets();
        totals = new Totals(
                tick.number(), before.rows() + tick.rowCount(), before.decisions() + shape.decisions(), means);
    }

    /** Takes a tick's interventions from whichever reader meets them first, so each estimate has its own tick's truth. */
    public void note(Tick tick) {
        interventions.note(tick.number(), tick.interventions());
    }

    /** {@code why} is null if nothing went wrong. */
    public void end(@Nullable String why) {
        failure = why;
        heldUp = null;
        enter(ENDED, Double.NaN);
        ended.countDown();
    }

    /** Whether the run has ended, or does so within this time. */
    boolean awaitEnd(int seconds) {
        try {
            return ended.await(seconds, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    /** {@code who} is a sentence that says who holds the clock up, or null once it runs again. */
    public void holdUp(@Nullable String who) {
        heldUp = who;
    }

    public Optional<String> heldUp() {
        return Optional.ofNullable(heldUp);
    }

    public void pace(Pacing now) {
        pacing = now;
    }

    public Pacing pacing() {
        return pacing;
    }

    public int markets() {
        return shape.markets();
    }

    public List<Term> outcomes() {
        return shape.simulated() ? model().outcomes() : List.of();
    }

    /** The kinds of intervention that the page offers now. */
    List<Term> forms() {
        return shape.playing() ? model().allInterventions() : List.of();
    }

    boolean simulated() {
        return shape.simulated();
    }

    public void rejected(long rows) {
        rejected = rows;
    }

    /** The rows that a stream has not taken. */
    public long rejected() {
        return rejected;
    }

    public RunInterventions interventions() {
        return interventions;
    }

    /** Shows these experiments, by name. */
    public void follow(Map<String, Readout> read) {
        experiments = read;
    }

    public Map<String, Readout> experiments() {
        return experiments;
    }

    RunHistory history() {
        return history;
    }

    /** The firms' means over the run, which its reader keeps up to date. */
    public void follow(FirmMeans means) {
        firms = means;
    }

    Value firms() {
        return Value.fields().with("now", firms.over(latest).byFirm()).with("so_far", firms.byFirm());
    }

    Map<String, double[]> byPolicy() {
        return firms.byPolicy(latest);
    }

    Optional<MarketTick> latest(int market) {
        return latest.stream().skip(market - 1L).findFirst();
    }

    List<Exhibit> closeUp(MarketTick record) {
        // A stream's record is a whole tick of the user's own columns.
        return shape.simulated()
                ? model.closeUp(record.rows(), record.outcomes(), shape.firmNames())
                : record.rows().tables().stream().<Exhibit>map(Exhibit.Rows::of).toList();
    }

    public void record(Update update) {
        activeFits.end(update.estimator());
        history.add(update);
        latestUpdates.compute(
                update.estimator(),
                (name, course) -> new LatestUpdates(update, course == null ? update : course.now()));
    }

    public void enter(String name, double share) {
        phase = new Phase(name, share);
    }

    public Description model() {
        return description;
    }

    public OptionalInt ticks() {
        return shape.ticks();
    }

    public List<String> estimators() {
        return estimators;
    }

    public Totals totals() {
        return totals;
    }

    public double decisionsPerSecond() {
        return rate.perSecond();
    }

    public ActiveFits activeFits() {
        return activeFits;
    }

    /** Why a run goes on after its last tick, if a long refit is the cause. */
    public Optional<String> waitingFor() {
        return estimators.stream()
                .filter(name -> phase.name().equals(FITTING)
                        && activeFits.of(name).filter(search -> !search.last()).isPresent())
                .findFirst()
                .map(name -> "Every tick is logged, and " + name
                        + " is still refitting on the way to its final fit. It skips no refit, so that a"
                        + " replay gives the same path.");
    }

    public Phase phase() {
        return phase;
    }

    public Optional<LatestUpdates> course(String estimator) {
        return Optional.ofNullable(latestUpdates.get(estimator));
    }

    public Parameters truthAt(int tick) {
        return Model.RenamesTruth.of(model, interventions.inForceAt(tick));
    }

    /** The parameter's value at the estimator's latest tick, or NaN if the simulation has no such parameter. */
    public double truth(String estimator, String parameter) {
        return truthAt(tickOf(estimator)).values().getOrDefault(parameter, Double.NaN);
    }

    public boolean alarm(String estimator) {
        return course(estimator).map(course -> course.now().watch().alarm()).orElse(false);
    }

    /** The estimator's current regime, counted from 1. */
    int regime(String estimator) {
        return earlierRegimes(estimator).size() + 1;
    }

    /** The tick to which the estimator dates the last change, or 1 if there was none. */
    int regimeStart(String estimator) {
        List<RegimeEstimate> earlier = earlierRegimes(estimator);
        return earlier.isEmpty() ? 1 : earlier.get(earlier.size() - 1).to() + 1;
    }

    private List<RegimeEstimate> earlierRegimes(String estimator) {
        return course(estimator).map(course -> course.now().watch().earlier()).orElse(List.of());
    }

    public int tickOf(String estimator) {
        return course(estimator).map(course -> course.now().tick()).orElse(0);
    }

    /** How many logged ticks the estimator has still to read. */
    public int lag(String estimator) {
        return Math.max(0, totals.tick() - tickOf(estimator));
    }
}
