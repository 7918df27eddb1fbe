package dev.marketloop.runtime.live;

import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Questioner;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;

/** Turns what a run's readers found into its result, and answers the study's questions. */
final class ResultAssembler {
    private ResultAssembler() {}

    static Result of(StartedRun running, Ending ending, Workers workers) {
        OpenRun openRun = running.source().run();
        Readers readers = running.readers();
        RunPlan plan = openRun.plan();
        PlannedGame<?, ?, ?> game = plan.plannedGame();
        OptionalLong rejected = running.faults().any() && openRun.writer() == null
                ? OptionalLong.empty()
                : running.playback().rejected();
        Map<String, Result.Fit> fits = new LinkedHashMap<>();
        for (EstimatorEntry choice : plan.estimators()) {
            Update last = readers.result(choice.name());
            List<String> cautions = new ArrayList<>(
                    game == null
                            ? List.of()
                            : Estimator.ChecksSimulation.of(choice.estimator(), asPriced(game, readers, ending)));
            cautions.addAll(running.playback().cautions(last, ending));
            if (game != null) {
                cautions.addAll(HeldOutMarkets.of(choice, plan.study().description(), game)
                        .add(readers.summary().interventions())
                        .cautions(last.tick()));
            }
            if (game != null && game.game() instanceof Game.WarnsOfInterventions own) {
                cautions.addAll(own.warnings(readers.summary().interventions()));
            }
            if (rejected.orElse(0) > 0) {
                cautions.add(
                        "The stream rejected " + rejected.getAsLong() + (rejected.getAsLong() == 1 ? " row" : " rows")
                                + ", and the estimates are wrong if those were not" + " random. 'marketloop tail "
                                + openRun.name() + " --rejects' lists them.");
            }
            fits.put(choice.name(), readers.summary().score(last, ending, readers.cutShort(choice.name()), cautions));
        }
        boolean endless = openRun.shape().ticks().isEmpty() && ending.reason() == Ending.Reason.INTERRUPTED;
        List<Intervention> logged = readers.summary().interventions();
        return new Questioner(steered(plan, logged, ending), fits, readers::rows, logged, workers)
                .reading(readers.experiments())
                .answerAll(readers.summary().summary(openRun, ending, rejected), question -> share -> {
                    // A stopped run skips its questions, unless it is endless: stopping is then its normal end.
                    if (ending.trouble().isPresent() || running.stops().count() > (endless ? 1 : 0)) {
                        throw new CancellationException();
                    }
                    running.view().enter("answering " + question, share);
                });
    }

    /** The plan against which estimators check their assumptions. A hand or an outside program may have set prices too. */
    private static Plan asPriced(PlannedGame<?, ?, ?> game, Readers readers, Ending ending) {
        if (!(game.game() instanceof Game.TakesAgents)) {
            return game.plan();
        }
        Plan steered = game.plan().after(readers.summary().interventions(), ending.ticks());
        return readers.summary().policies().contains(Game.TakesAgents.POLICY)
                ? steered.plus(List.of(new Intervention(1, Game.TakesAgents.POLICY, Setting.absent("", ""))))
                : steered;
    }

    /** A what-if plays the run as it was steered, unless a replay gives it another simulation. */
    private static Study steered(RunPlan plan, List<Intervention> logged, Ending ending) {
        Study study = plan.study();
        PlannedGame<?, ?, ?> game = plan.plannedGame();
        long planned = study.plan().interventions().stream()
                .filter(one -> one.tick() <= ending.ticks())
                .count();
        return game != null
                        && logged.size() > planned
                        && Json.line(game.plan().setting())
                                .equals(Json.line(study.plan().setting()))
                ? study.asPlayed(logged, ending.ticks())
                : study;
    }
}
