package dev.marketloop.models.spatial;

import dev.marketloop.bench.Bench;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The benchmarks of the spatial model. Each times a whole fit from its tables, their checks included. */
public final class SpatialSpeed {
    private SpatialSpeed() {}

    /** Both estimators have the same start and the same code for probabilities. */
    public static void againstEm() {
        Study study = Study.parse(new Spatial().starter(), "starter", Path.of(""), List.of("estimators=[profile, em]"));
        compare("the starter", study, 3, 5);
        compare("200 origins", wide(200, 4, 200_000), 0, 1);
    }

    public static void large() {
        Study study = wide(3000, 8, 4_000_000);
        Data data = Bench.rows(study);
        Bench.note(String.format(
                Locale.ROOT,
                "profile on 3,000 origins, 8 groups, 24 ticks and %,d rows: %.1f s",
                data.rows(),
                Bench.sideBySide(1, 3, () -> fit(study, 0, data, new Estimate[2]))[0]));
    }

    private static void compare(String title, Study study, int warmUps, int rounds) {
        Data data = Bench.rows(study);
        Estimate[] found = new Estimate[2];
        double[] seconds = Bench.sideBySide(
                warmUps,
                rounds,
                () -> Bench.sideBySide(2, 3, () -> fit(study, 0, data, found))[0],
                () -> fit(study, 1, data, found));
        if (!(Math.abs(found[0].objective() - found[1].objective()) < 1e-5)) {
            throw new IllegalStateException("profile and em reached different maxima");
        }
        Bench.atLeast("em's time over profile's, on " + title, seconds[1] / seconds[0], 20);
        Bench.note(String.format(
                Locale.ROOT,
                "%.3f s and %d steps against %.4f s and %d",
                seconds[1],
                steps(found[1]),
                seconds[0],
                steps(found[0])));
    }

    private static long steps(Estimate estimate) {
        return ((Value.Count) estimate.statistics().at("iterations")).value();
    }

    private static double fit(Study study, int estimator, Data data, Estimate[] found) {
        long start = System.nanoTime();
        found[estimator] = study.estimators()
                .get(estimator)
                .fitter()
                .fit(data, Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
        if (found[estimator].status() != Status.CONVERGED) {
            throw new IllegalStateException(found[estimator].message());
        }
        return Bench.secondsSince(start);
    }

    /** Origins strewn over a continent of three countries, with each firm growing from 3 sites to 10. */
    private static Study wide(int origins, int groups, int consumers) {
        Random random = new Random(1);
        String places = IntStream.range(0, origins)
                .mapToObj(k -> String.format(
                        Locale.ROOT,
                        "o%d: {latitude: %.2f, longitude: %.2f, country: c%d}",
                        k,
                        random.nextDouble(25, 55),
                        random.nextDouble(-125, -70),
                        k % 3))
                .collect(Collectors.joining(", "));
        IntFunction<String> sites = first -> IntStream.range(0, 10)
                .mapToObj(k -> "o" + (first + k) + ": " + Math.max(1, 3 * k - 6))
                .collect(Collectors.joining(", "));
        String distances = IntStream.range(0, groups)
                .mapToObj(k -> "distance.g" + k + ": " + (-0.5 - (double) k / groups))
                .collect(Collectors.joining(", "));
        return Study.parse(
                """
                model: spatial
                spec: {utility: [age]}
                parameters: {%s, utility.price: -2, utility.age: 0.5, utility.domestic: 1.2, utility.rival: 1.2, outside.const: 0.5, outside.trend: 0.2}
                simulation: {ticks: 24, consumers: %d, origins: {%s}, own: {sites: {%s}}, rival: {sites: {%s}}}
                estimators: [profile, em]
                """.formatted(distances, consumers, places, sites.apply(0), sites.apply(10)),
                "study",
                Path.of(""),
                List.of());
    }
}
