package dev.marketloop.runtime;

import dev.marketloop.estimation.Monitoring;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.observe.RunState;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Captions;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a command found.
 *
 * @param run null unless a game was played live
 * @param unanswered the questions that have no answer, with the reason
 */
@API(status = API.Status.STABLE)
public record Result(
        @API(status = API.Status.INTERNAL) String model,
        @API(status = API.Status.INTERNAL) @Nullable Run run,
        @API(status = API.Status.STABLE) Map<String, Fit> estimates,
        @API(status = API.Status.INTERNAL) Map<String, Question.Answer> answers,
        @API(status = API.Status.INTERNAL) Map<String, Unanswered> unanswered,
        @API(status = API.Status.INTERNAL) Captions captions) {
    @API(status = API.Status.INTERNAL)
    public Result {}

    @API(status = API.Status.INTERNAL)
    public List<AnswerTable> tables(Question.Answer answer) {
        return AnswerTable.of(answer, captions.units());
    }

    /** The version of the result's JSON. */
    @API(status = API.Status.INTERNAL)
    public static final int FORMAT = 1;

    /** The ticks from {@code from} to the ending's. {@code outcomes} and {@code byFirm} are means over them and all markets, and {@code firms} any names of firms 1, 2 and so on. */
    @API(status = API.Status.INTERNAL)
    public record Run(
            String name,
            int from,
            Ending ending,
            long rows,
            String fingerprint,
            Value.Fields outcomes,
            Value.Fields byFirm,
            List<String> firms,
            Origin origin) {}

    /**
     * Where a run's rows came from.
     *
     * @param gameVersion 0 for a stream
     * @param rejected the rows that a stream did not take from its topic
     */
    @API(status = API.Status.INTERNAL)
    public record Origin(int gameVersion, boolean replayed, OptionalLong rejected) {
        public boolean simulated() {
            return gameVersion > 0;
        }
    }

    /**
     * One estimator's result.
     *
     * @param last its last update in a run, which says what ticks it covers
     * @param truth the simulation's parameters at that tick
     * @param truths the simulation's parameters at the last tick of each regime, by that tick
     */
    @API(status = API.Status.STABLE)
    public record Fit(
            @API(status = API.Status.STABLE) Estimate estimate,
            @API(status = API.Status.INTERNAL) @Nullable Update last,
            @API(status = API.Status.STABLE) Map<String, Double> truth,
            @API(status = API.Status.INTERNAL) Map<Integer, Parameters> truths) {
        @API(status = API.Status.INTERNAL)
        public Fit {}

        /** From data that did not come tick by tick. */
        @API(status = API.Status.INTERNAL)
        public Fit(Estimate estimate) {
            this(estimate, null, Map.of(), Map.of());
        }

        @API(status = API.Status.STABLE)
        public boolean approximate() {
            return last != null && !last.exact();
        }
    }

    /** {@code exit} is the exit code that this calls for. */
    @API(status = API.Status.INTERNAL)
    public record Unanswered(String reason, int exit) {}

    /** 0 if all went well; otherwise the code of the gravest fault, as the README lists them. */
    @API(status = API.Status.STABLE)
    public int exitCode() {
        if (run != null && run.ending().trouble().isPresent()) {
            return 1;
        }
        if (estimates.values().stream().anyMatch(fit -> fit.estimate().status() != Status.CONVERGED)) {
            return 3;
        }
        return unanswered.values().stream().mapToInt(Unanswered::exit).max().orElse(0);
    }

    @API(status = API.Status.INTERNAL)
    public Value.Fields toValue() {
        Value.Fields result = Value.fields().withCount("format", FORMAT).with("model", model);
        if (!captions.equals(Captions.NONE)) {
            result = result.with(
                    "study",
                    Value.fields().with("title", captions.title()).with("notes", Value.texts(captions.notes())));
        }
        if (run != null) {
            Value.Fields about = Value.fields()
                    .with("name", run.name())
                    .withCount("from", run.from())
                    .withCount("ticks", run.ending().ticks())
                    .withCount("rows", run.rows())
                    .with("fingerprint", run.fingerprint())
                    .with("ending", run.ending().reason().label())
                    .with("outcomes", run.outcomes());
            if (!run.byFirm().fields().isEmpty()) {
                about = about.with("by_firm", run.byFirm());
            }
            if (!run.firms().isEmpty()) {
                about = about.with("firms", Value.texts(run.firms()));
            }
            OptionalLong rejected = run.origin().rejected();
            result = result.with(
                    "run", rejected.isPresent() ? about.withCount("rejected", rejected.getAsLong()) : about);
        }
        result = result.with("estimates", each(estimates, Result::toValue))
                .with("answers", each(answers, Question.Answer::value))
                .with("intervals", each(answers, Question.Answer::intervals))
                .with(
                        "notes",
                        each(
                                answers,
                                answer -> Value.texts(Stream.concat(answer.warnings().stream(), answer.notes().stream())
                                        .toList())))
                .with(
                        "questions",
                        each(
                                answers,
                                answer -> Value.fields()
                                        .with("question", answer.presentation().question())
                                        .with("basis", answer.presentation().basis())))
                .with("tables", each(answers, this::tablesValue));
        return unanswered.isEmpty()
                ? result
                : result.with("unanswered", each(unanswered, question -> new Value.Text(question.reason())));
    }

    private Value tablesValue(Question.Answer answer) {
        List<AnswerTable> tables = tables(answer);
        return Value.named(
                tables.stream().map(AnswerTable::name).toList(),
                i -> tables.get(i).toValue(answer.brackets()));
    }

    private static Value toValue(Fit fit) {
        Estimate estimate = fit.estimate();
        Value.Fields value = Value.fields().with("status", estimate.status().label());
        if (estimate.message() != null) {
            value = value.with("message", estimate.message());
        }
        value = value.with("observations", counted(estimate.observations())).with("objective", estimate.objective());
        if (fit.last() != null) {
            value = value.with("approximate", new Value.Flag(fit.approximate()))
                    .with(
                            "ticks",
                            Value.fields()
                                    .withCount("from", fit.last().from())
                                    .withCount("to", fit.last().tick()))
                    .with("changes", Value.items(fit.last().watch().changes(), Monitoring.Change::toValue))
                    .with(
                            "regimes",
                            RunState.regimes(
                                    fit.last(),
                                    tick -> Objects.requireNonNull(fit.truths().get(tick))));
        }
        Map<String, Value> parameters = new LinkedHashMap<>();
        for (Estimate.Parameter parameter : estimate.parameters()) {
            parameters.put(
                    parameter.name(),
                    RunState.parameter(
                            parameter,
                            fit.last() == null ? null : fit.last().watch(),
                            fit.truth().get(parameter.name())));
        }
        return value.with("parameters", new Value.Fields(parameters))
                .with("covariance", estimate.covariance())
                .with("statistics", estimate.statistics())
                .with("warnings", Value.texts(estimate.warnings()));
    }

    private static Value counted(double number) {
        return number == Math.rint(number) ? new Value.Count((long) number) : new Value.Real(number);
    }

    private static <T> Value.Fields each(Map<String, T> entries, Function<T, @Nullable Value> toValue) {
        Map<String, Value> values = new LinkedHashMap<>();
        entries.forEach(
                (name, entry) -> Optional.ofNullable(toValue.apply(entry)).ifPresent(value -> values.put(name, value)));
        return new Value.Fields(values);
    }
}
