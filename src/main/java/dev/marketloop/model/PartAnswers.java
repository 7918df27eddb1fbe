package dev.marketloop.model;

import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The parts' answers to one question, combined in the groups' order. Whatever is combined has one length in all of them. */
public record PartAnswers(List<Memo> each) {
    /** Where {@link #maximise} puts the point in its questions. */
    public static final String POINT = "point";

    /** Where {@link #maximise} looks for {@link Curvature#packed} in the answers. */
    public static final String CURVATURE = "curvature";

    public static PartAnswers to(Memo question, MarketSums.Parts parts) {
        return new PartAnswers(parts.ask(question));
    }

    /** The answers to a question with this point added. */
    public static PartAnswers at(double[] point, Memo question, MarketSums.Parts parts) {
        return to(new Memo(question.data()).put(POINT, point), parts);
    }

    /** Newton's method on the sum of the parts' curvatures. Each point costs one round of this question. */
    public static Optimum maximise(MarketSums.Parts parts, Memo question, double[] spreads, double @Nullable [] start) {
        return Newton.maximise(point -> at(point, question, parts).curvature(CURVATURE), spreads, start);
    }

    /** Entry by entry. */
    public double[] sums(String name) {
        return combined(name, Double::sum);
    }

    public double sum(String name) {
        return sums(name)[0];
    }

    /** Entry by entry. */
    public double[] largest(String name) {
        return combined(name, Math::max);
    }

    /** The sum of square matrices, each put as its {@code data}. */
    public DMatrixRMaj matrix(String name) {
        double[] entries = sums(name);
        int size = (int) Math.sqrt(entries.length);
        return DMatrixRMaj.wrap(size, size, entries);
    }

    /** The sum of what was put as {@link Curvature#packed}. */
    public Curvature curvature(String name) {
        return Curvature.unpacked(sums(name));
    }

    /** Adds words about one row to an answer, for {@link #first}. */
    public static void note(Memo answer, String name, Table table, int row, String words) {
        // A file's rows are in the order of its lines, and a run's in that of ticks and then markets.
        double[] place = table.source()
                .map(source -> new double[] {source.lines()[row]})
                .orElseGet(() -> Stream.of(Table.TICK, Table.MARKET)
                        .mapToDouble(column ->
                                table.has(column) ? table.column(column).number(row) : 0)
                        .toArray());
        String tick = table.has(Table.TICK) ? table.column(Table.TICK).text(row) : "";
        answer.put(name, List.of(words, tick)).put(name + " at", place);
    }

    /** Of the parts' {@link #note}s by this name, the one about the earliest row. */
    public Optional<String> first(String name) {
        return each.stream()
                .filter(answer -> answer.has(name))
                .min(Comparator.<Memo>comparingDouble(answer -> answer.number(name + " at"))
                        // Ticks that are no numbers, such as dates, go by their text.
                        .thenComparing(answer -> answer.words(name).get(1))
                        .thenComparing(answer -> answer.numbers(name + " at"), Arrays::compare))
                .map(answer -> answer.words(name).get(0));
    }

    private double[] combined(String name, DoubleBinaryOperator combine) {
        double[] total = each.get(0).numbers(name);
        for (int part = 1; part < each.size(); part++) {
            double[] own = each.get(part).numbers(name);
            if (own.length != total.length) {
                throw new IllegalStateException("the parts disagree about the length of " + name);
            }
            for (int i = 0; i < total.length; i++) {
                total[i] = combine.applyAsDouble(total[i], own[i]);
            }
        }
        return total;
    }
}
