package dev.marketloop.models.shares;

import dev.marketloop.bench.Bench;
import dev.marketloop.files.DataFiles;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The benchmark of the shares model. */
public final class SharesSpeed {
    private static final Path BASELINES =
            Path.of(System.getenv().getOrDefault("MARKETLOOP_BASELINES", "../shared/baselines"));
    private static final Pattern REPORT = Pattern.compile("objective ([\\d.]+) in ([\\d.]+) seconds");

    private static final String NEVO = """
            model: shares
            data: {products: nevo-products.csv, agents: nevo-agents.csv}
            spec:
              effects: [product]
              instruments: [demand_instruments*]
              random: [const, price, sugar, mushy]
              demographics: {const: [income, age], price: [income, income_squared, child], sugar: [income, age], mushy: [income, age]}
            estimators:
              - gmm:
                  steps: 1
                  start: {sigma.const: 0.3302, sigma.price: 2.4526, sigma.sugar: 0.0163, sigma.mushy: 0.2441,
                    const.income: 5.4819, const.age: 0.2037, price.income: 15.8935, price.income_squared: -1.2,
                    price.child: 2.6342, sugar.income: -0.2506, sugar.age: 0.0511, mushy.income: 1.265, mushy.age: -0.8091}
            """;

    private SharesSpeed() {}

    /** Nevo's cereal model from his starting values. Neither side's time includes reading the files. */
    public static void nevo() {
        Path folder = BASELINES.resolve("../data");
        Path script = BASELINES.resolve("nevo_numpy.py");
        if (!Files.exists(script) || !Files.exists(folder.resolve("nevo-products.csv"))) {
            Bench.note("no ratio: " + script + " is missing, or the data beside it are");
            return;
        }
        Study study = Study.parse(NEVO, "nevo", folder, List.of());
        Data data = DataFiles.read(study);
        double[] objectives = new double[2];
        try (Workers workers = new Workers(Runtime.getRuntime().availableProcessors())) {
            DoubleSupplier ours = () -> {
                long start = System.nanoTime();
                objectives[0] = study.estimators()
                        .get(0)
                        .fitter()
                        .fit(data, Estimator.Fitting.cold(workers, Progress.NONE))
                        .objective();
                return Bench.secondsSince(start);
            };
            double first = ours.getAsDouble();
            Bench.sideBySide(10, 1, ours);
            double[] seconds = Bench.sideBySide(0, 3, ours, () -> baseline(script, objectives));
            Bench.note(String.format(
                    Locale.ROOT,
                    "%.3f s (%.2f s in its first run) to an objective of %.6f; NumPy %.2f s to %.6f",
                    seconds[0],
                    first,
                    objectives[0],
                    seconds[1],
                    objectives[1]));
            if (Double.isNaN(seconds[1])) {
                Bench.note("no ratio: python3 with NumPy and SciPy is missing");
            } else if (Math.abs(objectives[0] - objectives[1]) < 1e-5) {
                Bench.atLeast("Nevo's fit over NumPy", seconds[1] / seconds[0], 5);
            } else {
                throw new IllegalStateException("the two fits reached different optima");
            }
        }
    }

    private static double baseline(Path script, double[] objectives) {
        StringBuilder output = new StringBuilder();
        try {
            Bench.process(List.of("python3", script.toString()), Map.of(), output::append);
        } catch (UncheckedIOException e) {
            return Double.NaN;
        }
        Matcher found = REPORT.matcher(output);
        if (!found.find()) {
            return Double.NaN;
        }
        objectives[1] = Double.parseDouble(found.group(1));
        return Double.parseDouble(found.group(2));
    }
}
