package dev.marketloop.runtime.batch;

import dev.marketloop.estimation.LastTicks;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.Captions;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Puts a study's questions to the fitted estimators. A question that fails never costs the estimates. */
public final class Questioner {
    static final Result.Unanswered STOPPED = new Result.Unanswered("the run was stopped early", 0);

    private final Study study;
    private final Map<String, Result.Fit> fits;
    private final Function<String, Data> rowsOf;
    private final List<Intervention> logged;
    private final Workers workers;
    private Map<String, Readout> readouts = Map.of();
    private final Map<String, Question.Answer> answered = new LinkedHashMap<>();
    private final Map<String, Result.Unanswered> unanswered = new LinkedHashMap<>();

    /** {@code rowsOf} gives the rows that an estimator was fitted on, and {@code logged} are a run's interventions. */
    public Questioner(
            Study study,
            Map<String, Result.Fit> fits,
            Function<String, Data> rowsOf,
            List<Intervention> logged,
            Workers workers) {
        this.logged = logged;
        this.study = study;
        this.fits = fits;
        this.rowsOf = rowsOf;
        this.workers = workers;
    }

    /** Answers experiments from what a run has read of them, by their names. */
    public Questioner reading(Map<String, Readout> read) {
        readouts = read;
        return this;
    }

    /** Refuses, before any long work, a question that is wrong whatever the estimates turn out to be. */
    public static void check(Study study) {
        for (AskedQuestion asked : study.questions()) {
            Parameters example =
                    study.estimator(asked.estimator()).specification().example();
            asked.question().check(example);
            HeapBudget.require(asked.setting(), asked.question().heapBytes(example), "");
        }
    }

    public Result answerAll(Result.@Nullable Run run, Function<String, Progress> progress) {
        // The errors of a fit to simulated rows say nothing of the fit that the simulation was made from.
        boolean intervals = run == null
                || !run.origin().simulated()
                || !study.source().get(Captions.ORIGIN).given();
        for (AskedQuestion written : study.questions()) {
            try {
                Progress own = progress.apply(written.name());
                Optional<Question.Answer> experiment = Experiments.answer(study, written, readouts, workers, own);
                if (experiment.isPresent()) {
                    answered.put(written.name(), experiment.get());
                    continue;
                }
                StudyEstimator.Bound bound = study.estimator(written.estimator())
                        .fitter()
                        .boundFor(Objects.requireNonNull(fits.get(written.estimator()))
                                .estimate());
                AskedQuestion asked = written.boundTo(bound.binding());
                own.report(0);
                List<String> cautions =
                        run == null ? asked.question().cautions(rows(asked, 0)) : withoutAgents(asked, run);

                answered.put(
                        asked.name(),
                        answer(asked, bound.estimator(), asked.intervals(intervals), own)
                                .withWarnings(cautions));
            } catch (InputException e) {
                unanswered.put(written.name(), new Result.Unanswered(Failure.describe(e), 2));
            } catch (CancellationException e) {
                unanswered.put(written.name(), STOPPED);
            } catch (Failure e) {
                unanswered.put(written.name(), new Result.Unanswered(Failure.describe(e), 1));
            }
        }
        return new Result(study.description().name(), run, fits, answered, unanswered, Captions.parse(study.source()));
    }

    private static List<String> withoutAgents(AskedQuestion asked, Result.Run run) {
        boolean played = run.byFirm().fields().values().stream()
                .anyMatch(firm -> firm.at("policy") instanceof Value.Text policies
                        && List.of(policies.value().split(", ", -1)).contains(Game.TakesAgents.POLICY));
        return played && asked.setting().get("ask").is("what-if")
                ? List.of(
                        "An outside agent played in this run, but not in this answer: there its firm follows the study's policy.")
                : List.of();
    }

    /** The estimator and the ticks that an answer rests on: the last {@code window}, or all if 0. There is no fit under {@code solve}. */
    static String basis(AskedQuestion asked, int window, Result.@Nullable Fit fit) {
        String rows = window == 0 ? "all of the data" : "the data's last " + window + " ticks";
        if (fit == null) {
            return "At the study's own parameters, which were not estimated"
                    + (asked.question().needsData() ? ", on " + rows : "") + ".";
        }
        Update last = fit.last();
        return String.format(
                Locale.ROOT,
                "At the estimates of %s, from %,.0f observations in %s.",
                Spelling.quote(asked.estimator()),
                fit.estimate().observations(),
                last == null ? rows : "ticks " + last.from() + " to " + last.tick());
    }

    /** How many of these ticks it is about, if not all of them; otherwise 0. */
    static int lastTicks(Study study, AskedQuestion asked, List<Intervention> made, int from, int to) {
        return !asked.takesLastRegime() || !study.estimator(asked.estimator()).followsChanges()
                ? 0
                : made.stream()
                        .filter(one -> one.tick() > from && one.tick() <= to)
                        .mapToInt(one -> to - one.tick() + 1)
                        .min()
                        .orElse(0);
    }

    static String lastTicksNote(int lastTicks) {
        return "It is about the last " + lastTicks
                + " ticks, from the last intervention on. 'ticks: all' would add those before.";
    }

    private Data rows(AskedQuestion asked, int lastTicks) {
        return study.estimator(asked.estimator())
                .fitter()
                .prepared(LastTicks.of(rowsOf.apply(asked.estimator()), lastTicks, study.description()));
    }

    private Question.Answer answer(AskedQuestion asked, Estimator estimator, boolean withIntervals, Progress progress) {
        Map<String, Estimate> estimates = new LinkedHashMap<>();
        fits.forEach((name, fit) -> estimates.put(name, fit.estimate()));
        Estimate estimate = Objects.requireNonNull(estimates.get(asked.estimator()));
        Update last = Objects.requireNonNull(fits.get(asked.estimator())).last();
        int lastTicks = last == null ? 0 : lastTicks(study, asked, logged, last.from(), last.tick());
        BiFunction<Parameters, Boolean, Question.Answer> at = (parameters, intervals) -> AnswerFiles.answer(
                study,
                asked,
                basis(asked, study.estimator(asked.estimator()).window(), fits.get(asked.estimator())),
                new Question.Inquiry(
                        parameters,
                        estimator,
                        estimate,
                        estimates,
                        () -> rows(asked, lastTicks),
                        intervals,
                        workers,
                        progress));

        String place = "the estimates of " + Spelling.quote(asked.estimator());
        List<String> notes = new ArrayList<>();
        if (lastTicks > 0) {
            notes.add(lastTicksNote(lastTicks));
        }
        List<String> inherited = !asked.judgesFit() && estimator instanceof Estimator.WarnsOfAnswers own
                ? own.answerWarnings()
                : List.of();
        List<String> kept = asked.question().keeps().stream()
                .filter(name ->
                        study.parameters().has(name) && estimate.find(name).isEmpty())
                .toList();
        Parameters estimated = Parameters.of(place, estimator.held())
                .at(kept, study.parameters().get(kept))
                .with(Parameters.of(place, Map.of()).at(estimate.names(), estimate.point()));
        kept.forEach(name -> notes.add(
                name + " is not estimated, and keeps the simulation's " + Decimals.exact(estimated.get(name)) + "."));
        new TreeMap<>(estimator.held()).forEach((name, value) -> {
            if (!kept.contains(name)) {
                notes.add(asked.estimator() + " holds " + name + " at " + Decimals.exact(value) + ".");
            }
        });
        if (estimate.status() != Status.CONVERGED) {
            notes.add(asked.estimator() + " is " + estimate.status().label()
                    + "; this answer uses only the steps that it finished.");
        }
        try {
            return at.apply(estimated, withIntervals).withNotes(notes).withWarnings(inherited);
        } catch (InputException e) {
            if (estimate.status() != Status.CONVERGED) {
                throw new Failure(
                        asked.estimator() + " is " + estimate.status().label()
                                + ", and lacks estimates that this question needs.",
                        e);
            }
            // Parameters that the estimator never estimates may come from the study, as long as the answer says so.
            List<String> borrowed = study.parameters().values().keySet().stream()
                    .filter(name -> !estimated.has(name))
                    .toList();
            if (borrowed.isEmpty()) {
                throw e;
            }
            return at.apply(study.parameters().with(estimated), false)
                    .withNotes(notes)
                    .withWarnings(inherited)
                    .withWarnings(List.of(
                            "It has no intervals, as these were not estimated and come from the study's parameters: "
                                    + String.join(", ", borrowed) + "."));
        }
    }
}
