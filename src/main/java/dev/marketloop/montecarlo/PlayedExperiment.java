package dev.marketloop.montecarlo;

import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.estimation.LastTicks;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Progress;
import dev.marketloop.model.answer.ExperimentQuestion;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.batch.Experiments;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** For a model with a game: plays the plain loop, and fits as {@code run} does at its end. */
record PlayedExperiment(Study study, PlannedGame<?, ?, ?> plannedGame, int ticks) implements Experiment {
    /** The ticks that the plain loop holds at once, and what a market's tick costs there beyond its cells. */
    private static final int ROUND = 16;

    private static final double RECORD_BYTES = 1000;

    static PlayedExperiment of(Study study) {
        PlannedGame<?, ?, ?> plannedGame = study.plannedGame();
        int ticks = study.plan()
                .ticks()
                .orElseThrow(() -> study.plan()
                        .setting()
                        .get("ticks")
                        .refuse("a replication needs an end", "Give a number, as in --set simulation.ticks=50"));
        for (AskedQuestion asked : study.questions()) {
            ExperimentQuestion experiment = Experiments.simulated(study).get(asked.name());
            if (experiment != null) {
                experiment.requireTreatment(study.plan().interventions());
                if (study.estimators().stream().anyMatch(choice -> choice.name().equals(asked.name()))) {
                    throw asked.setting().refuse("an estimator has this name too", "Give the question another 'name'");
                }
            }
        }
        return new PlayedExperiment(study, plannedGame, ticks);
    }

    @Override
    public List<Trial> replicate(long seed, Workers workers, Progress progress) {
        Setting keys = study.plan().setting();
        Plan plan = Plan.parse(
                        keys.with("seed", keys.get("seed").as(Long.toString(seed))),
                        study.description(),
                        study.plan().start())
                .with(study.plan().formulas());
        PlannedGame<?, ?, ?> game = PlannedGame.of(study.specification(), plan, study.parameters());
        Sinks.Many<Tick> feed = Sinks.many().multicast().directBestEffort();
        Map<String, Mono<Update>> online = new HashMap<>();
        for (EstimatorEntry choice : study.estimators()) {
            if (choice.online()) {
                // It asks for every tick at once, so each is worked in as it is played.
                Flux<Update> updates = new Tracker(choice, study.description(), workers, Progress.NONE)
                        .follow(feed.asFlux().map(HeldOutMarkets.of(choice, study.description(), game)::apply));
                online.put(choice.name(), Mono.fromFuture(updates.last().toFuture()));
            }
        }
        List<Readout> readouts = Experiments.simulated(study).values().stream()
                .map(asked -> new Readout(asked, game, 1, List.of()).withoutPath())
                .toList();
        int firstKept = ticks - keptTicks() + 1;
        List<Data> kept = new ArrayList<>();
        try {
            PlainLoop.play(game, workers, tick -> {
                progress.report(0);
                feed.tryEmitNext(tick);
                readouts.forEach(readout -> readout.add(tick));
                if (tick.number() >= firstKept || tick.number() == 1) {
                    kept.add(new Data(tick.rows().tables().stream()
                            .filter(table -> tick.number() >= firstKept
                                    || study.description().timeless(table.name()))
                            .toList()));
                }
            });
        } catch (Failure e) {
            return Collections.nCopies(
                    study.estimators().size() + readouts.size(), new Trial.Failed("game-failed", Failure.describe(e)));
        }
        feed.tryEmitComplete();
        Data rows = Data.stack(kept);
        kept.clear();
        List<Trial> fits = study.estimators().stream()
                .map(choice -> Trial.of(() -> choice.online()
                        ? Objects.requireNonNull(online.get(choice.name()))
                                .blockOptional()
                                .orElseThrow()
                                .estimate()
                        : Experiment.fit(
                                study,
                                choice,
                                HeldOutMarkets.of(choice, study.description(), game)
                                        .add(plan.interventions())
                                        .apply(
                                                firstUsed(choice) > firstKept
                                                        ? LastTicks.of(
                                                                rows,
                                                                ticks - firstUsed(choice) + 1,
                                                                study.description())
                                                        : rows),
                                workers,
                                progress)))
                .toList();
        return Stream.concat(fits.stream(), readouts.stream().map(readout -> measured(readout, workers, progress)))
                .toList();
    }

    private static Trial measured(Readout readout, Workers workers, Progress progress) {
        try {
            return new Trial.Measured(readout.scored(workers, progress));
        } catch (InputException | Failure e) {
            return new Trial.Failed("fit-failed", Failure.describe(e));
        }
    }

    @Override
    public Set<String> effects() {
        return Experiments.simulated(study).keySet();
    }

    @Override
    public double heapBytes() {
        Game.Footprint footprint = plannedGame.game().footprint();
        double perMarket = footprint.state() + Math.min(ROUND, ticks) * (footprint.rows() + RECORD_BYTES);
        double workspace = 0;
        double warmUps = 0;
        for (EstimatorEntry choice : study.estimators()) {
            double own = choice.fitter().workspace();
            workspace = Math.max(workspace, own);
            perMarket += (double) Math.min(ticks, choice.warmup()) * footprint.rows() * (2 + own);
            warmUps += choice.online() ? HeapBudget.WARMUP_BYTES : 0;
        }
        return warmUps
                + Experiments.simulated(study).values().stream()
                        .mapToDouble(asked -> asked.heapBytes(study.parameters()))
                        .sum()
                + plannedGame.game().markets()
                        * (perMarket + (double) keptTicks() * footprint.rows() * (2 + workspace));
    }

    @Override
    public void rehearse() {
        Data sample;
        try {
            sample = PlainLoop.firstTickOfOneMarket(plannedGame).rows();
        } catch (Failure e) {
            // Each replication will report this failure.
            sample = Tick.blank(plannedGame.game());
        }
        for (EstimatorEntry choice : study.estimators()) {
            choice.fitter().check(sample);
        }
    }

    /** As in a run, the values in force at the last tick. */
    @Override
    public Parameters truth() {
        return truthAt(ticks);
    }

    @Override
    public List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (!study.plan().until().isEmpty()) {
            notes.add("'simulation.until' is for live runs. Every replication plays all its ticks.");
        }
        if (plannedGame.game() instanceof StartsFromData start) {
            notes.addAll(start.startNotes());
            notes.addAll(start.startWarnings());
        }
        return notes;
    }

    @Override
    public List<String> cautions(EstimatorEntry choice) {
        List<String> cautions = new ArrayList<>(Estimator.ChecksSimulation.of(choice.estimator(), study.plan()));
        cautions.addAll(HeldOutMarkets.of(choice, study.description(), plannedGame)
                .add(study.plan().interventions())
                .cautions(ticks));
        int from = firstUsed(choice);
        study.plan().interventions().stream()
                .mapToInt(Intervention::tick)
                .distinct()
                .filter(tick -> tick > from && tick <= ticks)
                .forEach(tick -> truthAt(tick).values().forEach((name, value) -> {
                    if (!value.equals(truthAt(tick - 1).values().get(name))
                            && choice.estimator().estimates(name)) {
                        cautions.add(name + " changes at tick " + tick
                                + ", so these estimates mix the ticks before and after. Bias, RMSE and"
                                + " coverage are against its last value.");
                    }
                }));
        return cautions;
    }

    private Parameters truthAt(int tick) {
        return Model.RenamesTruth.of(
                study.model(),
                Intervention.inForceAt(tick, study.parameters(), study.plan().interventions()));
    }

    /** The first tick of its last regime, or of its window. Every change in a simulation is logged, so no alarm is needed. */
    private int firstUsed(EstimatorEntry choice) {
        return choice.firstTick(study.plan().interventions(), ticks);
    }

    /** The last ticks that some exact fit needs. */
    private int keptTicks() {
        return study.estimators().stream()
                .mapToInt(choice -> choice.online() ? 0 : ticks - firstUsed(choice) + 1)
                .max()
                .orElseThrow();
    }
}
