package dev.marketloop.montecarlo;

import dev.marketloop.estimation.LastTicks;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Playbook;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** For a model with a game: plays the plain loop, and fits as {@code run} does at its end. */
record PlayedExperiment(Study study, Playbook<?, ?, ?> playbook, int ticks) implements Experiment {
    /** The ticks that the plain loop holds at once, and what a market's tick costs there beyond its cells. */
    private static final int ROUND = 16;

    private static final double RECORD_BYTES = 1000;

    static PlayedExperiment of(Study study) {
        Playbook<?, ?, ?> playbook = study.playbook();
        int ticks = study.plan()
                .ticks()
                .orElseThrow(() -> study.plan()
                        .setting()
                        .get("ticks")
                        .refuse("a replication needs an end", "Give a number, as in --set simulation.ticks=50"));
        return new PlayedExperiment(study, playbook, ticks);
    }

    @Override
    public List<Trial> replicate(long seed, Workers workers, Progress progress) {
        Setting keys = study.plan().setting();
        Plan plan = Plan.parse(
                        keys.with("seed", keys.get("seed").as(Long.toString(seed))),
                        study.description(),
                        study.plan().start())
                .with(study.plan().formulas());
        Sinks.Many<Tick> feed = Sinks.many().multicast().directBestEffort();
        Map<String, Mono<Update>> online = new HashMap<>();
        for (EstimatorChoice choice : study.estimators()) {
            if (choice.online()) {
                // It asks for every tick at once, so each is worked in as it is played.
                Flux<Update> updates =
                        new Tracker(choice, study.description(), workers, Progress.NONE).follow(feed.asFlux());
                online.put(choice.name(), Mono.fromFuture(updates.last().toFuture()));
            }
        }
        int firstKept = ticks - keptTicks() + 1;
        List<Data> kept = new ArrayList<>();
        try {
            PlainLoop.play(Playbook.of(study.specification(), plan, study.parameters()), workers, tick -> {
                progress.report(0);
                feed.tryEmitNext(tick);
                if (tick.number() >= firstKept || tick.number() == 1) {
                    kept.add(new Data(tick.rows().tables().stream()
                            .filter(table -> tick.number() >= firstKept
                                    || study.description().timeless(table.name()))
                            .toList()));
                }
            });
        } catch (Failure e) {
            return Collections.nCopies(study.estimators().size(), new Trial.Failed("game-failed", Failure.describe(e)));
        }
        feed.tryEmitComplete();
        Data rows = Data.stack(kept);
        kept.clear();
        return study.estimators().stream()
                .map(choice -> Trial.of(() -> choice.online()
                        ? Objects.requireNonNull(online.get(choice.name()))
                                .blockOptional()
                                .orElseThrow()
                                .estimate()
                        : Experiment.fit(
                                study,
                                choice,
                                firstUsed(choice) > firstKept
                                        ? LastTicks.of(rows, ticks - firstUsed(choice) + 1, study.description())
                                        : rows,
                                workers,
                                progress)))
                .toList();
    }

    @Override
    public double heapBytes() {
        Game.Footprint footprint = playbook.game().footprint();
        double perMarket = footprint.state() + Math.min(ROUND, ticks) * (footprint.rows() + RECORD_BYTES);
        double workspace = 0;
        double warmUps = 0;
        for (EstimatorChoice choice : study.estimators()) {
            double own = choice.fitter().workspace();
            workspace = Math.max(workspace, own);
            perMarket += (double) Math.min(ticks, choice.warmup()) * footprint.rows() * (2 + own);
            warmUps += choice.online() ? HeapBudget.WARMUP_BYTES : 0;
        }
        return warmUps
                + playbook.game().markets() * (perMarket + (double) keptTicks() * footprint.rows() * (2 + workspace));
    }

    @Override
    public void rehearse() {
        Data sample;
        try {
            sample = PlainLoop.firstTickOfOneMarket(playbook).rows();
        } catch (Failure e) {
            // Each replication will report this failure.
            sample = Tick.blank(playbook.game());
        }
        for (EstimatorChoice choice : study.estimators()) {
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
        if (playbook.game() instanceof StartsFromData start) {
            notes.addAll(start.startNotes());
            notes.addAll(start.startWarnings());
        }
        return notes;
    }

    @Override
    public List<String> cautions(EstimatorChoice choice) {
        List<String> cautions = new ArrayList<>(Estimator.ChecksSimulation.of(choice.estimator(), study.plan()));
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
    private int firstUsed(EstimatorChoice choice) {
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
