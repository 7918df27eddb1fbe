package dev.marketloop.model;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Something that a study asks, with its keys checked. */
@API(status = API.Status.EXPERIMENTAL)
public interface Question {
    Answer answer(Inquiry inquiry);

    /** Whether it reads rows, which an {@code online} estimator does not keep. */
    default boolean needsData() {
        return false;
    }

    /** Whether {@code solve} may give it the simulation's rows, when the study has no files. */
    default boolean takesSimulatedRows() {
        return false;
    }

    /** The estimators whose fits it needs, given the one that it is put to. {@code solve} refuses it if there are any. */
    default List<String> needsFits(String estimator) {
        return List.of();
    }

    /** Refuses, before any long work, a question that could not be answered at these parameters. */
    default void check(Parameters parameters) {}

    /** The parameters that it takes from the study, where that gives them, even when there are estimates. */
    default List<String> keeps() {
        return List.of();
    }

    /** The question in a sentence, and the tables of its answer. */
    default Presentation present(Answer answer) {
        return Presentation.NONE;
    }

    /** Plots of an answer, for the report. */
    default List<Exhibit> exhibits(Answer answer) {
        return List.of();
    }

    /** A table to save, in the file that a key of the question names. */
    record Output(Setting to, Table table) {}

    default Optional<Output> output(Inquiry inquiry) {
        return Optional.empty();
    }

    /** The heap that answering takes, where that can be large. */
    default double heapBytes(Parameters parameters) {
        return 0;
    }

    /** Warnings for when the estimates come from these rows of the user's. */
    default List<String> cautions(Data data) {
        return List.of();
    }

    /** A question that may read more rows of the model's one table, from a file that one of its keys names. */
    interface ReadsFile {
        Question reading(Reader files);

        interface Reader {
            /** The rows, prepared as the study's own are. {@code complete} may first add columns that the file can do without. */
            Data read(Setting file, UnaryOperator<Table> complete);
        }
    }

    /** A question that averages over the markets in the rows. In a run, it gets only the ticks from the last intervention on. */
    interface DescribesMarkets {}

    /** A question for which an {@link Estimator.Condensing} estimator's table is as good as the rows. */
    interface TakesCondensedRows {}

    /** What an answer's pairs of numbers are. */
    enum Brackets {
        /** Its intervals, if it has any, are 95% intervals. */
        INTERVALS("95% interval"),
        /** Its intervals are ranges over a set of parameters. */
        OVER_SET("range over the set"),
        /** Every list of two measured numbers in the value itself is a range, [low, high]. */
        RANGES("range");

        private final String label;

        Brackets(String label) {
            this.label = label;
        }

        public String label() {
            return label;
        }
    }

    /**
     * An answer. Its notes say what it rests on; its warnings say why it may mislead.
     *
     * @param intervals in the value's shape, with [low, high] for each measured number
     */
    record Answer(
            Value value,
            @Nullable Value intervals,
            List<String> notes,
            List<String> warnings,
            Brackets brackets,
            List<Exhibit> plots,
            Presentation presentation) {
        public Answer(
                Value value, @Nullable Value intervals, List<String> notes, List<String> warnings, Brackets brackets) {
            this(value, intervals, notes, warnings, brackets, List.of(), Presentation.NONE);
        }

        public Answer(Value value, @Nullable Value intervals, List<String> notes, List<String> warnings) {
            this(value, intervals, notes, warnings, Brackets.INTERVALS);
        }

        public Answer(Value value, @Nullable Value intervals, List<String> notes) {
            this(value, intervals, notes, List.of());
        }

        public static Answer of(Value value) {
            return new Answer(value, null, List.of());
        }

        public Answer withWarnings(List<String> more) {
            return new Answer(
                    value,
                    intervals,
                    notes,
                    Stream.concat(warnings.stream(), more.stream()).toList(),
                    brackets,
                    plots,
                    presentation);
        }

        public Answer withNotes(List<String> more) {
            return new Answer(
                    value,
                    intervals,
                    Stream.concat(notes.stream(), more.stream()).toList(),
                    warnings,
                    brackets,
                    plots,
                    presentation);
        }

        /** This answer, which must be a map, with more fields before its own. They get no intervals. */
        public Answer after(Value.Fields plain) {
            Value.Fields all = plain;
            for (Map.Entry<String, Value> field :
                    ((Value.Fields) value).fields().entrySet()) {
                all = all.with(field.getKey(), field.getValue());
            }
            return new Answer(all, intervals, notes, warnings, brackets, plots, presentation);
        }

        /** With its intervals changed, if it has any. They stay of the same kind. */
        public Answer withIntervals(UnaryOperator<Value> change) {
            return intervals == null
                    ? this
                    : new Answer(value, change.apply(intervals), notes, warnings, brackets, plots, presentation);
        }

        public Answer withBrackets(Brackets kind) {
            return new Answer(value, intervals, notes, warnings, kind, plots, presentation);
        }

        public Answer with(Presentation shown) {
            return new Answer(value, intervals, notes, warnings, brackets, plots, shown);
        }

        /** With plots for the report that need more than the answer's own numbers. */
        public Answer withPlots(List<Exhibit> drawn) {
            return new Answer(value, intervals, notes, warnings, brackets, drawn, presentation);
        }
    }

    /**
     * What a question is answered from.
     *
     * @param estimate where the parameters came from; null under {@code solve}
     * @param fits every estimator's result, by name
     */
    record Inquiry(
            Parameters parameters,
            Estimator estimator,
            @Nullable Estimate estimate,
            Map<String, Estimate> fits,
            Supplier<Data> data,
            boolean intervals,
            Workers workers,
            Progress progress) {
        /** The inquiry as it would be if this were the estimate. */
        public Inquiry at(Estimate other) {
            return new Inquiry(
                    parameters.at(other.names(), other.point()),
                    estimator,
                    other,
                    fits,
                    data,
                    intervals,
                    workers,
                    progress);
        }
    }
}
