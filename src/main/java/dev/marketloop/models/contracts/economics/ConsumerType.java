package dev.marketloop.models.contracts.economics;

import dev.marketloop.model.Parameters;
import dev.marketloop.models.contracts.data.ContractsTerms;
import java.util.List;
import java.util.stream.IntStream;

/** One type of consumer: its share of all, its α, and what it adds to every δ. */
public record ConsumerType(double weight, double alpha, double shift) {
    /** {@code values} are those of {@link ContractsTerms#nonlinear}. */
    public static List<ConsumerType> all(ContractsTerms terms, double[] values) {
        return IntStream.range(0, terms.weights().length)
                .mapToObj(type -> type == 0
                        ? new ConsumerType(terms.weights()[0], -values[0], 0)
                        : new ConsumerType(terms.weights()[type], -values[0] - values[2 * type - 1], values[2 * type]))
                .toList();
    }

    public static List<ConsumerType> all(ContractsTerms terms, Parameters parameters) {
        return all(terms, parameters.get(terms.nonlinear()));
    }
}
