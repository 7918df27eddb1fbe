package dev.marketloop.models.choice.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.models.choice.data.Variation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/** How each random taste of a mixed logit is spread over the people. */
public final class TastePlots {
    private static final int POINTS = 100;

    private TastePlots() {}

    public static List<Exhibit> of(ChoiceSpec spec, Parameters parameters) {
        List<Exhibit> plots = new ArrayList<>();
        parameters.values().forEach((name, centre) -> {
            String own = ChoiceSpec.shortName(name);
            double spread = parameters.values().getOrDefault("sigma." + own, 0.0);
            Setting entry = spec.random(own);
            if (name.startsWith(ChoiceSpec.PREFIX)
                    && spread > 0
                    && entry.given()
                    && Variation.shifts(entry).isEmpty()) {
                plots.add(density(own, MixingDistribution.parse(entry), centre, spread));
            }
        });
        return plots;
    }

    /** A density is one over the slope of the quantile. */
    private static Exhibit density(String name, MixingDistribution shape, double centre, double spread) {
        DoubleUnaryOperator quantile = u -> shape.taste(centre, spread, shape.sign < 0 ? 1 - u : u);
        double[] levels =
                IntStream.range(0, POINTS).mapToDouble(i -> (i + 0.5) / POINTS).toArray();
        double[] heights = Arrays.stream(levels)
                .map(u -> 2e-4 / (quantile.applyAsDouble(u + 1e-4) - quantile.applyAsDouble(u - 1e-4)))
                .toArray();
        return new Exhibit.Curves(
                "The taste for " + name + ", over the middle 99% of people",
                "coefficient",
                "density",
                Arrays.stream(levels).map(quantile).toArray(),
                List.of(name),
                new double[][] {heights});
    }
}
