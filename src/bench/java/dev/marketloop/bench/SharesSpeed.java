package dev.marketloop.bench;

import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Whole commands of the shares model, in a 1 GB heap. The race has its jobs with no supply side. */
final class SharesSpeed {
    private static final String CHANGE = """
            model: shares
            spec: {utility: [const, quality], random: [quality], instruments: [wage, quality*wage, differentiation]}
            questions: [{ask: change, owners: {2: 1}, remove: [1], tax: 0.1}]
            """;

    private static final String GAME = """
            parameters: {utility.const: -1, utility.quality: 1, utility.price: -1.5, sigma.quality: 1, sigma.xi: 0.2,
              cost.const: 0.2, cost.wage: 0.3, sigma.cost: 0.1}
            simulation: {markets: %d, firms: 5, products: %d, ticks: 1, covariates: {quality: {normal: [0, 1]}, wage: {normal: [0, 1]}}}
            """;

    private SharesSpeed() {}

    /** The models of Berry, Levinsohn and Pakes (1995) and of Petrin (2002), on their own data. */
    static void papers() {
        for (String name : List.of("blp-1995", "petrin")) {
            Bench.data(name + "/study.yaml")
                    .ifPresent(study -> Bench.note(String.format(
                            Locale.ROOT, "%s: %.1f s", name, WholeFit.fit(study, "1g", new ArrayList<>()))));
        }
    }

    static void growth() {
        double small = change(100, 20);
        Bench.atMost("a fit and 'change' on 10 times the markets", change(1000, 20) / small, 10);
        Bench.atMost("the same on 4 times the products", change(100, 80) / small, 16);
    }

    private static double change(int markets, int each) {
        Study game = Study.parse(CHANGE + GAME.formatted(markets, each), "change", Path.of("."), List.of());
        return WholeFit.seconds(CHANGE, Bench.rows(game), "1g", 0, 3);
    }
}
