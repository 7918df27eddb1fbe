package dev.marketloop.numeric.solve;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Optional;
import java.util.function.Function;

/**
 * Solves x = x + step(x), with Anderson acceleration.
 *
 * @param memory how many past steps are mixed
 * @param longest the most that a mixed step moves any entry
 * @param growth past steps are forgotten when one is this many times as long as the last
 */
public record FixedPoint(int memory, double longest, double growth, int mostPasses) {
    /** With no limit on a step's length or growth. */
    public FixedPoint(int memory, int mostPasses) {
        this(memory, Double.MAX_VALUE, Double.POSITIVE_INFINITY, mostPasses);
    }

    /** What an iteration makes of a point. */
    public sealed interface Move<T> {}

    /** The plain iteration's step, which is mixed with past ones. One that is not finite ends the search. */
    public record Step<T>(double[] step) implements Move<T> {}

    /** A safeguard: the search forgets its past steps, and goes on from this point. */
    public record Restart<T>(double[] point) implements Move<T> {}

    public record Solved<T>(T solution) implements Move<T> {}

    public record Failed<T>() implements Move<T> {}

    /** Empty if the iteration failed, or the passes ran out. */
    public <T> Optional<T> solve(double[] start, Function<double[], Move<T>> iteration) {
        Anderson mixing = new Anderson(memory, longest);
        double[] point = start;
        double before = Double.POSITIVE_INFINITY;
        for (int pass = 0; pass < mostPasses; pass++) {
            Move<T> move = iteration.apply(point);
            if (move instanceof Solved<T> solved) {
                return Optional.of(solved.solution());
            } else if (move instanceof Restart<T> restart) {
                mixing.forget();
                point = restart.point();
            } else if (move instanceof Step<T> plain && Double.isFinite(Matrices.largest(plain.step()))) {
                double size = Matrices.largest(plain.step());
                if (size > growth * before) {
                    mixing.forget();
                }
                before = size;
                point = mixing.next(point, plain.step());
            } else {
                break;
            }
        }
        return Optional.empty();
    }
}
