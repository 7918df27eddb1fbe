package dev.marketloop.models.choice.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;

/** A log likelihood that need not be concave, in the coordinates in which it is searched. */
public interface ChoiceLikelihood {
    Kernel kernel();

    /** The names of the parameters as users see them. */
    List<String> names();

    /** Their values at a point. */
    double[] reported(double[] point);

    /** The parameter that a coordinate stands for, in messages. */
    default String nameOf(int coordinate) {
        return names().get(coordinate);
    }

    /** Which of the {@code free} parameters has run to the edge of its range where a search ended, and what to do. */
    default Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
        return Optional.empty();
    }

    Curvature at(double[] point, Workers workers);

    /** Passes the score of each independent observation to {@code each}. */
    void scores(double[] point, Scored each);

    /** Searches from the start with this number. {@code logit} are the conditional logit's coefficients. */
    Optimum search(double[] logit, int number, Workers workers, Progress progress);

    /** The estimate with the statistics and warnings that belong to this form. */
    Estimate annotated(Estimate estimate, double[] point, Workers workers);

    interface Scored {
        /** {@code count} observations, which consist of these situations of the design, each have this weighted score. */
        void accept(int[] situations, double count, double[] score);
    }
}
