package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.sets.SetSearch;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A search's findings as an estimate, with what should make the user doubt it. */
record SetReport(
        EntryMarkets markets,
        ParameterBox limits,
        BoundsCriterion criterion,
        SetSearch.Found centre,
        SetFit.Outline set,
        SetFit.@Nullable Outline confidence) {
    private static final int THIN = 20;
    private static final double THIN_SHARE = 0.1;

    Estimate estimate() {
        double[] middle = limits.natural(centre.point());
        List<Estimate.Parameter> parameters = IntStream.range(0, middle.length)
                .<Estimate.Parameter>mapToObj(k -> new Estimate.Bounds(
                        limits.names.get(k),
                        middle[k],
                        end(set, k, -1),
                        end(set, k, 1),
                        end(confidence, k, -1),
                        end(confidence, k, 1)))
                .toList();
        BoundsCriterion.Noise noise = criterion.noise(centre.point());
        Value.Fields statistics = Value.fields().with("tolerance", set.tolerance());
        if (confidence != null) {
            statistics = statistics.with("confidence_tolerance", confidence.tolerance());
        }
        statistics = statistics.withCount("cells", criterion.cells.cells.size()).with("sampling_noise", noise.level());
        List<String> warnings = Stream.of(rejection(noise), thinCells(), sparse(noise), roughSearch(), limitsReached())
                .flatMap(Optional::stream)
                .toList();
        return new Estimate(
                Status.CONVERGED,
                null,
                markets.count,
                centre.value(),
                parameters,
                new Estimate.Region(points(set), points(confidence)),
                statistics,
                warnings);
    }

    private double end(SetFit.@Nullable Outline outline, int k, int sign) {
        if (outline == null) {
            return Double.NaN;
        }
        double[] point = outline.end(k, sign);
        return limits.reached(k, sign, point).map(ParameterBox.Side::reported).orElse(limits.natural(point)[k]);
    }

    private List<double[]> points(SetFit.@Nullable Outline outline) {
        return outline == null
                ? List.of()
                : outline.points().stream()
                        .map(found -> limits.natural(found.point()))
                        .toList();
    }

    private Optional<String> rejection(BoundsCriterion.Noise noise) {
        // Once in 1,000.
        double most = noise.level() > 0 ? noise.quantile(3.09) : set.tolerance();
        return centre.value() <= most
                ? Optional.empty()
                : Optional.of("The data reject the model: the criterion stays at " + Decimals.rounded(centre.value(), 3)
                        + ", and sampling would explain up to " + Decimals.rounded(most, 3)
                        + ". The sets are then only the points that fit least badly, and their narrowness is"
                        + " no sign of precision. Add covariates, or a common shock if the spec has none.");
    }

    private Optional<String> sparse(BoundsCriterion.Noise noise) {
        return confidence == null || !noise.sparse()
                ? Optional.empty()
                : Optional.of(
                        "Most events are seen only a few times in a cell, where resampling would give too narrow a set. The confidence set instead holds every point that sampling noise could explain, and errs on the wide side.");
    }

    private Optional<String> roughSearch() {
        return criterion.sampled() && limits.names.contains(PayoffSpec.PRICE)
                ? Optional.of(
                        "With more than six firms the search is rough. A lower criterion may lie elsewhere, and the sets' ends are good to only a digit or so.")
                : Optional.empty();
    }

    private Optional<String> thinCells() {
        double[] counts = criterion.cells.totals(m -> 1);
        double[] weights = criterion.cells.totals(m -> markets.weight[m]);
        int[] thin =
                IntStream.range(0, counts.length).filter(c -> counts[c] < THIN).toArray();
        double share = Arrays.stream(thin).mapToDouble(c -> weights[c]).sum()
                / Arrays.stream(weights).sum();
        return share <= THIN_SHARE
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT,
                        "%d of the %d cells have fewer than %d markets, and hold %.0f%% of the sample. Their"
                                + " frequencies are noisy, which can make the sets too narrow. Add markets, or make the"
                                + " covariates coarser with 'derive'.",
                        thin.length,
                        counts.length,
                        THIN,
                        100 * share));
    }

    private Optional<String> limitsReached() {
        SetFit.Outline widest = confidence == null ? set : confidence;
        List<String> reached = new ArrayList<>();
        for (int end = 0; end < 2 * limits.names.size(); end++) {
            int k = end / 2;
            int sign = end % 2 == 0 ? -1 : 1;
            limits.reached(k, sign, widest.end(k, sign))
                    .filter(side -> !side.natural() && !limits.held(k))
                    .ifPresent(side -> reached.add(
                            Spelling.printable(limits.names.get(k)) + " at " + Decimals.rounded(side.value(), 3)));
        }
        return reached.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        "The " + (confidence == null ? "" : "confidence ") + "set runs into the search's limits, for "
                                + String.join(", ", reached)
                                + ". Such an end is given as unbounded, or as your own limit, and the other ends may"
                                + " be too narrow. The option 'limits' moves them.");
    }
}
