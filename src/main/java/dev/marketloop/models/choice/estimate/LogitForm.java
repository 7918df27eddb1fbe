package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The nested, mixed or latent-class logit over one design. */
public sealed interface LogitForm extends ChoiceLikelihood permits NestedLogit, MixedLogit, LatentClasses {
    /** With 0 draws, a mixed logit chooses them itself. */
    static LogitForm of(Variation variation, ChoiceDesign design, int draws, Workers workers) {
        return variation.mixed()
                ? new MixedLogit(design, variation.random(), variation.correlated(), draws, workers)
                : variation.classes() > 1
                        ? new LatentClasses(design, variation.classes())
                        : new NestedLogit(design, variation.nests());
    }

    /** Its parameters, with their ranges. */
    List<Slot> slots();

    double[] coordinates(Parameters parameters);

    /** The log likelihood alone, as accurately as a fit would have it. */
    default double value(double[] point, Workers workers) {
        return at(point, workers).value();
    }

    /** A first point for the start with this number. */
    double[] start(double[] logit, int number, Workers workers, Progress progress);

    /** How to search it under the options {@code start}, {@code hold} and {@code tie}. */
    RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options);

    /** The same distribution of choices in its standard labelling, as far as {@code allowed} lets the labels move. */
    default double[] relabelled(double[] point, Predicate<double[]> allowed) {
        return point;
    }

    /** The equivalent points under each rotation of the classes' labels, and each swap of two. */
    default List<double[]> relabellings(double[] point) {
        return List.of();
    }

    /** Why there is no maximum to search for, if the conditional logit's coefficients and their information show it. */
    default Optional<String> obstacle(double[] logit, Curvature top) {
        return Optional.empty();
    }

    /** For one thread. Tastes are integrated over. */
    Predictor predictor(double[] point);

    /** For one thread. Each person has tastes that are drawn once from the seed. */
    default Predictor drawn(double[] point, long seed) {
        return predictor(point);
    }

    /** A row for each person, with the mean of their tastes given their choices. */
    default Table individuals(double[] point, Workers workers) {
        throw new IllegalStateException("everybody has the same tastes");
    }

    interface Predictor {
        /**
         * The probabilities of a situation's entries, if they had these columns.
         *
         * @param columnChanges a change in each entry's columns; null if no response is wanted
         * @param response filled at [j][k] with the derivative of j's probability along k's change
         */
        double[] probabilities(
                int situation, double[][] columns, double @Nullable [][] columnChanges, double[][] response);
    }
}
