package dev.marketloop.model.contracts;

import dev.marketloop.model.Parameters;
import java.util.List;
import java.util.stream.IntStream;

/** One type of consumer: its share of all, its α, and what it adds to every δ. */
record Taste(double weight, double alpha, double shift) {
    /** {@code values} are those of {@link Terms#nonlinear}. */
    static List<Taste> all(Terms terms, double[] values) {
        return IntStream.range(0, terms.weights().length)
                .mapToObj(type -> type == 0
                        ? new Taste(terms.weights()[0], -values[0], 0)
                        : new Taste(terms.weights()[type], -values[0] - values[2 * type - 1], values[2 * type]))
                .toList();
    }

    static List<Taste> all(Terms terms, Parameters parameters) {
        return all(terms, parameters.get(terms.nonlinear()));
    }
}
