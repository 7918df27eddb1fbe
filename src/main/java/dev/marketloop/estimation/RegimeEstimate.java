package dev.marketloop.estimation;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.PrimitiveIterator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A stretch of ticks that an estimator takes to have one truth, and its estimate from them.
 *
 * @param estimate without its covariance and statistics, so that a snapshot can hold all of it
 */
public record RegimeEstimate(int from, int to, Estimate estimate, End end) {
    /** Why a regime ended. */
    public enum End {
        /** It is the current one. */
        OPEN,
        /** The log has a {@code set} of a parameter that the estimator estimates. */
        SET,
        ALARM
    }

    public RegimeEstimate {
        estimate = new Estimate(
                estimate.status(),
                estimate.message(),
                estimate.observations(),
                Double.NaN,
                estimate.parameters(),
                new Estimate.Unknown(),
                Value.fields(),
                estimate.warnings());
    }

    /** Snapshots hold this layout, so it cannot change. */
    static void save(Memo memo, String key, List<RegimeEstimate> regimes) {
        DoubleStream.Builder numbers = DoubleStream.builder();
        List<String> words = new ArrayList<>();
        List<Estimate.Parameter> parameters = new ArrayList<>();
        for (RegimeEstimate regime : regimes) {
            Estimate estimate = regime.estimate;
            numbers.add(regime.from).add(regime.to).add(estimate.observations());
            numbers.add(estimate.parameters().size()).add(estimate.warnings().size());
            words.addAll(
                    List.of(regime.end.name(), estimate.status().label(), Objects.toString(estimate.message(), "")));
            words.addAll(estimate.warnings());
            parameters.addAll(estimate.parameters());
        }
        memo.put(key, numbers.build().toArray()).put(key + " words", words);
        SavedParameters.save(memo, key + " parameters", parameters);
    }

    static List<RegimeEstimate> restore(Memo memo, String key) {
        List<RegimeEstimate> regimes = new ArrayList<>();
        if (!memo.has(key)) {
            return regimes;
        }
        PrimitiveIterator.OfDouble numbers = Arrays.stream(memo.numbers(key)).iterator();
        Iterator<String> words = memo.words(key + " words").iterator();
        Iterator<Estimate.Parameter> parameters =
                SavedParameters.restore(memo, key + " parameters").iterator();
        while (numbers.hasNext()) {
            int from = (int) numbers.nextDouble();
            int to = (int) numbers.nextDouble();
            End end = End.valueOf(words.next());
            Status status = Status.of(words.next());
            String message = words.next();
            Estimate estimate = Estimate.none(status, message, numbers.nextDouble())
                    .withStatus(status, message.isEmpty() ? null : message)
                    .withParameters(take(parameters, numbers.nextDouble()))
                    .withWarnings(take(words, numbers.nextDouble()));
            regimes.add(new RegimeEstimate(from, to, estimate, end));
        }
        return regimes;
    }

    private static <T> List<T> take(Iterator<T> items, double count) {
        return IntStream.range(0, (int) count).mapToObj(i -> items.next()).toList();
    }
}
