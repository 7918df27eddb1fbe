package dev.marketloop.runtime.source;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.batch.Experiments;
import dev.marketloop.runtime.batch.Questioner;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.MissingColumn;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A study that has passed every check that can be made before a run starts, and what the user should be told.
 *
 * @param plannedGame the game whose rows are estimated; null for a stream
 */
public record RunPlan(
        Study study,
        @Nullable PlannedGame<?, ?, ?> plannedGame,
        List<EstimatorEntry> estimators,
        List<String> notices) {
    public static RunPlan of(Study written) {
        return of(written, false);
    }

    /** On a cluster, this node needs no room for what the workers hold. */
    public static RunPlan of(Study written, boolean clustered) {
        Study study = StartingData.attach(written);
        PlannedGame<?, ?, ?> plannedGame = study.plannedGame();
        Plan plan = plannedGame.plan();
        RunPlan checked = checked(study, plannedGame);
        plan.interventions().stream()
                .filter(intervention -> intervention.tick() > plan.ticks().orElse(Plan.MOST_TICKS))
                .forEach(late -> checked.notices.add("The intervention '" + late.kind() + "' at tick " + late.tick()
                        + " comes after the last tick, so it does not happen."));
        HeapBudget.check(plannedGame, checked.here(plannedGame, clustered), !clustered);
        if (plannedGame.game() instanceof StartsFromData start) {
            checked.notices.addAll(start.startWarnings());
        }
        StoppingRule.check(study, checked.estimators.get(0));
        return checked.rehearsed(plannedGame);
    }

    static RunPlan forStream(Study study) {
        return checked(StartingData.attach(study), null);
    }

    /** {@code game} is the one that wrote the log, if any did, and {@code ticks} how many will be read, or 0 if unknown. */
    static RunPlan forReplay(Study study, @Nullable PlannedGame<?, ?, ?> game, int ticks, boolean clustered) {
        RunPlan checked = checked(StartingData.attach(study), game);
        if (game == null) {
            return checked;
        }
        HeapBudget.check(ticks == 0 ? game : game.lasting(ticks), checked.here(game, clustered), !clustered);
        return checked.rehearsed(game);
    }

    private static RunPlan checked(Study study, @Nullable PlannedGame<?, ?, ?> plannedGame) {
        Plan plan = study.plan();
        List<String> notices = new ArrayList<>();
        List<EstimatorEntry> estimators = new ArrayList<>();
        for (EstimatorEntry written : study.estimators()) {
            EstimatorEntry choice = plan.ticks().isEmpty() ? written.bounded() : written;
            if (written.keepsEverything() && !choice.keepsEverything()) {
                notices.add("The run has no end, so " + choice.name()
                        + (choice.online()
                                ? " is made online, and its estimates are approximate."
                                : " keeps a window of " + choice.window() + " ticks."));
            }
            if (plannedGame != null) {
                Estimator.ChecksSimulation.of(choice.estimator(), plannedGame.plan())
                        .forEach(caution -> notices.add(choice.name() + ": " + caution));
            }
            estimators.add(choice);
        }
        for (AskedQuestion asked : study.questions()) {
            List<String> compared = asked.question().needsFits(asked.estimator());
            if (compared.size() > 1
                    && estimators.stream().anyMatch(choice -> choice.online() && compared.contains(choice.name()))) {
                throw asked.setting()
                        .refuse(
                                "an online estimator's objective is approximate, so it cannot be compared",
                                "Give both estimators the same 'window', or use 'equal'");
            }
            if (asked.question().needsData()
                    && !(asked.question() instanceof Question.TakesCondensedRows)
                    && estimators.stream()
                            .anyMatch(choice -> choice.name().equals(asked.estimator()) && choice.online())) {
                throw asked.setting()
                        .refuse(
                                "this question needs rows, and an online estimator keeps none",
                                "Put it to an estimator with a 'window'");
            }
        }
        for (AskedQuestion asked : study.questions()) {
            if (plannedGame == null && Experiments.simulated(study).containsKey(asked.name())) {
                throw asked.setting()
                        .refuse("a stream has no outcomes and no interventions", "Give the experiment its own 'data'");
            }
        }
        Questioner.check(study);
        return new RunPlan(study, plannedGame, estimators, notices);
    }

    /** Whether a question sets this estimator's objective against another's, which takes exact fits. */
    public boolean compares(EstimatorEntry choice) {
        return study.questions().stream()
                .map(asked -> asked.question().needsFits(asked.estimator()))
                .anyMatch(compared -> compared.size() > 1 && compared.contains(choice.name()));
    }

    private HeapBudget.Readers here(PlannedGame<?, ?, ?> game, boolean clustered) {
        return new HeapBudget.Readers(
                estimators.size(),
                estimators.stream()
                        .filter(choice -> !clustered || !HeapBudget.workersHoldRows(choice, study, game))
                        .toList());
    }

    private RunPlan rehearsed(PlannedGame<?, ?, ?> game) {
        Data sample = sample(game);
        estimators.forEach(choice -> rehearse(choice, sample));
        return this;
    }

    private static Data sample(PlannedGame<?, ?, ?> plannedGame) {
        try {
            return PlainLoop.firstTickOfOneMarket(plannedGame).rows();
        } catch (Failure e) {
            // The run itself will report it.
            return Tick.blank(plannedGame.game());
        }
    }

    /** Checking a few rows finds an option that does not suit the game's columns. */
    private static void rehearse(EstimatorEntry choice, Data sample) {
        try {
            choice.fitter().check(sample);
        } catch (MissingColumn e) {
            throw choice.setting()
                    .refuse(
                            "it needs a column " + Spelling.quote(e.column()) + ", which the simulation does not write",
                            "Check its 'spec' and options against the simulation's covariates");
        }
    }
}
