package dev.marketloop.runtime.batch;

import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.estimation.LastTicks;
import dev.marketloop.files.DataFiles;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.Captions;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;

/** {@code fit} and {@code solve}, which start no broker and no actors. */
public final class Batch {
    private Batch() {}

    public static Result fit(Study study, int threads) {
        return fit(study, threads, step -> Progress.NONE);
    }

    /** {@code progress} is asked for a listener as each fit and each question begins. A step that it cancels has no result. */
    public static Result fit(Study study, int threads, Function<String, Progress> progress) {
        if (Experiments.onlyPanels(study)) {
            return solve(study, threads, progress);
        }
        return fit(study, () -> DataFiles.read(study, threads), threads, progress);
    }

    /** The {@code reader} takes the place of the study's files. */
    public static Result fit(Study study, Supplier<Data> reader, int threads, Function<String, Progress> progress) {
        if (!study.plan().startsFromData()) {
            Questioner.check(study);
        }
        Data data = reader.get();
        Study started = StartingData.attach(study, data);
        if (study.plan().startsFromData()) {
            Questioner.check(started);
        }
        return fit(started, data, threads, progress);
    }

    /** For tables that are already in memory, such as a game's rows. */
    public static Result fit(Study study, Data data, int threads) {
        return fit(study, data, threads, step -> Progress.NONE);
    }

    private static Result fit(Study study, Data data, int threads, Function<String, Progress> progress) {
        try (Workers workers = new Workers(threads)) {
            Map<String, Result.Fit> fits = new LinkedHashMap<>();
            for (EstimatorEntry choice : study.estimators()) {
                Estimate estimate = fit(
                        choice,
                        windowed(study, choice.name(), data),
                        workers,
                        progress.apply("fitting " + choice.name()));
                if (choice.online()) {
                    estimate = estimate.withWarnings(List.of("'online' is for streams. This is the exact fit."));
                }
                if (choice.followsPlan()) {
                    estimate = estimate.withWarnings(heldOut(study, choice).cautions(Plan.MOST_TICKS));
                }
                fits.put(choice.name(), new Result.Fit(estimate));
            }
            return answer(study, data, fits, workers, progress);
        }
    }

    /** Puts the study's questions to estimates that were made before, from these data and the same estimators. */
    public static Result ask(
            Study study, Data data, Map<String, Result.Fit> fits, int threads, Function<String, Progress> progress) {
        Study started = StartingData.attach(study, data);
        Questioner.check(started);
        try (Workers workers = new Workers(threads)) {
            return answer(started, data, fits, workers, progress);
        }
    }

    private static Result answer(
            Study study,
            Data data,
            Map<String, Result.Fit> fits,
            Workers workers,
            Function<String, Progress> progress) {
        return new Questioner(study, fits, name -> windowed(study, name, data), List.of(), workers)
                .answerAll(null, question -> progress.apply("answering " + question));
    }

    private static Estimate fit(EstimatorEntry choice, Data rows, Workers workers, Progress progress) {
        try {
            progress.report(0);
            // A search that reports seldom is still heard from, and can be stopped, at each pass over the rows.
            AtomicReference<Double> done = new AtomicReference<>(0.0);
            return choice.fitter()
                    .fit(
                            rows,
                            Estimator.Fitting.cold(
                                    workers.checking(() -> progress.report(Objects.requireNonNull(done.get()))),
                                    share -> {
                                        done.set(share);
                                        progress.report(share);
                                    }));
        } catch (CancellationException e) {
            return Estimate.none(Status.NOT_CONVERGED, "it was stopped before its search ended", 0);
        }
    }

    public static Result solve(Study written, int threads) {
        return solve(written, threads, step -> Progress.NONE);
    }

    public static Result solve(Study written, int threads, Function<String, Progress> progress) {
        boolean needsData =
                written.questions().stream().anyMatch(asked -> asked.question().needsData());
        Data early = needsData && written.plan().startsFromData() ? DataFiles.read(written, threads) : null;
        Study study = early == null ? StartingData.attach(written) : StartingData.attach(written, early);
        if (study.questions().isEmpty()) {
            throw study.source()
                    .get("questions")
                    .refuse(
                            "there is nothing to solve",
                            "Add a question; 'marketloop models "
                                    + study.description().name() + "' lists them");
        }
        for (AskedQuestion asked : study.questions()) {
            if (!asked.question().needsFits(asked.estimator()).isEmpty()) {
                throw asked.setting()
                        .refuse("this question needs estimates, and 'solve' fits nothing", "Use 'fit' or 'run'");
            }
            asked.question().check(study.parameters());
        }
        Questioner.check(study);
        boolean simulates = needsData && simulatesRows(study);
        Map<String, Question.Answer> answers = new LinkedHashMap<>();
        Map<String, Result.Unanswered> unanswered = new LinkedHashMap<>();
        try (Workers workers = new Workers(threads)) {
            Data data = early != null
                    ? early
                    : simulates
                            ? played(study, workers, progress.apply("playing"))
                            : needsData ? DataFiles.read(study, threads) : Data.of();
            for (AskedQuestion unbound : study.questions()) {
                Progress own = progress.apply("answering " + unbound.name());
                Optional<Question.Answer> experiment = Experiments.answer(study, unbound, Map.of(), workers, own);
                if (experiment.isPresent()) {
                    answers.put(unbound.name(), experiment.get());
                    continue;
                }
                StudyEstimator fitter = study.estimator(unbound.estimator()).fitter();
                StudyEstimator.Bound bound = unbound.question().needsData()
                        ? study.estimator(unbound.estimator())
                                .boundTo(windowed(study, unbound.estimator(), data), study.parameters())
                        : fitter.declared();
                AskedQuestion asked = unbound.boundTo(bound.binding());
                int window = study.estimator(asked.estimator()).window();
                List<String> notes = new ArrayList<>();
                int lastTicks = 0;
                if (simulates && asked.question().needsData()) {
                    notes.add("The study has no 'data', so these are the markets of its simulation.");
                    int to = study.plan().ticks().orElseThrow();
                    int from = study.estimator(asked.estimator()).firstTick(List.of(), to);
                    lastTicks = Questioner.lastTicks(study, asked, study.plan().interventions(), from, to);
                }
                if (lastTicks > 0) {
                    notes.add(Questioner.lastTicksNote(lastTicks));
                }
                int ticks = lastTicks > 0 ? lastTicks : window;
                answers.put(
                        asked.name(),
                        AnswerFiles.answer(
                                        study,
                                        asked,
                                        Questioner.basis(asked, ticks, null),
                                        new Question.Inquiry(
                                                study.parameters(),
                                                bound.estimator(),
                                                null,
                                                Map.of(),
                                                () -> fitter.prepared(LastTicks.of(data, ticks, study.description())),
                                                false,
                                                workers,
                                                own))
                                .withNotes(notes));
            }
        } catch (CancellationException e) {
            study.questions().stream()
                    .skip(answers.size())
                    .forEach(asked -> unanswered.put(asked.name(), Questioner.STOPPED));
        }
        return new Result(
                study.description().name(), null, Map.of(), answers, unanswered, Captions.parse(study.source()));
    }

    private static Data windowed(Study study, String estimator, Data data) {
        EstimatorEntry choice = study.estimator(estimator);
        Data rows = LastTicks.of(data, choice.window(), study.description());
        return choice.followsPlan() ? heldOut(study, choice).apply(rows) : rows;
    }

    private static HeldOutMarkets heldOut(Study study, EstimatorEntry choice) {
        Plan plan = study.plan();
        return HeldOutMarkets.of(choice, study.description(), study.plannedGame())
                .add(plan.interventions().stream()
                        .filter(made -> made.tick() <= plan.ticks().orElse(Plan.MOST_TICKS))
                        .toList());
    }

    private static boolean simulatesRows(Study study) {
        return study.files().isEmpty()
                && study.source().get("simulation").given()
                && study.plan().ticks().isPresent()
                && study.questions().stream()
                        .map(AskedQuestion::question)
                        .allMatch(question -> question.takesSimulatedRows() || !question.needsData());
    }

    private static Data played(Study study, Workers workers, Progress progress) {
        PlannedGame<?, ?, ?> plannedGame = study.plannedGame();
        HeapBudget.check(plannedGame, study.estimators());
        double ticks = study.plan().ticks().orElseThrow();
        List<Data> rows = new ArrayList<>();
        PlainLoop.play(plannedGame, workers, tick -> {
            progress.report(tick.number() / ticks);
            rows.add(tick.rows());
        });
        return Data.stack(rows);
    }
}
