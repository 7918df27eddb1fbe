package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.Workers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;

/** The ends of searches from several starts, in the order of the starts. */
public record MultiStart(List<Optimum> ends) {
    private static final double TIE = 1e-7;

    public static MultiStart run(int starts, Workers workers, IntFunction<Optimum> search) {
        return new MultiStart(workers.map(starts, search));
    }

    /** The highest end, converged or not. At a tie it is the first, or the first that converged. */
    public Optimum best() {
        return ends.stream()
                .reduce((best, other) -> Double.isNaN(best.value())
                                || other.value() > best.value() + (other.converged() && !best.converged() ? -TIE : TIE)
                        ? other
                        : best)
                .orElseThrow();
    }

    /** All the ends, highest first. */
    public List<Optimum> ranked() {
        return ends.stream()
                .sorted(Comparator.comparingDouble(end -> -end.value()))
                .toList();
    }

    /** The ends that converged, highest first, and one of each height. */
    public List<Optimum> optima() {
        List<Optimum> optima = new ArrayList<>();
        for (Optimum end : ranked()) {
            if (end.converged() && (optima.isEmpty() || !level(optima.get(optima.size() - 1), end))) {
                optima.add(end);
            }
        }
        return optima;
    }

    /** How many starts converged to this optimum. */
    public long reaching(Optimum optimum) {
        return ends.stream()
                .filter(end -> end.converged() && level(optimum, end))
                .count();
    }

    private static boolean level(Optimum one, Optimum other) {
        return Math.abs(one.value() - other.value()) <= 1e-6 + 1e-10 * Math.abs(other.value());
    }
}
