package dev.marketloop.model;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * The converged estimator that {@code simulation.from} names.
 *
 * @param key {@code simulation.from}, for refusals
 * @param title the file and the estimator, for messages
 * @param estimates by name, as the file writes them
 */
@API(status = API.Status.EXPERIMENTAL)
public record EarlierFit(Setting key, String title, String model, Map<String, Setting> estimates, Setting statistics) {
    /** A statistic: each alternative's share of the data. */
    public static final String SHARES = "shares";
    /** A statistic: each column's mean for each alternative. */
    public static final String MEANS = "means";
    /** A statistic: the mean of each taste, where tastes vary. */
    public static final String MEAN_TASTES = "mean_tastes";
    /** The statistics that a fit leaves for an {@link Adoption}. They are too many for a terminal. */
    public static final List<String> FOR_ADOPTION = List.of(SHARES, MEANS, MEAN_TASTES);

    /** A note naming the fitted parameters that the study's own values replace, if there are any. */
    public static Optional<String> replaced(Map<String, Setting> fitted, Setting written) {
        List<String> replaced = new ArrayList<>();
        fitted.forEach((name, estimate) -> {
            if (written.get(name).given()) {
                replaced.add(Spelling.printable(name) + " = "
                        + Decimals.exact(written.get(name).number()) + " (fitted: "
                        + Decimals.rounded(estimate.number(), 6) + ")");
            }
        });
        return replaced.isEmpty()
                ? Optional.empty()
                : Optional.of("The study or --set wins over the fit for " + String.join(", ", replaced) + ".");
    }
}
