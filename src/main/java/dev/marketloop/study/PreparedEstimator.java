package dev.marketloop.study;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Fate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** An estimator that sees its rows after the study's {@link Preparation}, whichever command brings them. */
record PreparedEstimator(Estimator inner, Preparation preparation) implements Estimator {
    Data rows(Data data) {
        return prepare(data).data();
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        Preparation.Prepared prepared = prepare(data);
        Estimate estimate = inner.fit(prepared.data(), fitting);
        Sieve sieve = prepared.sieve();
        if (sieve == null) {
            return estimate;
        }
        if (data.find(Observations.CONDENSED).isPresent()) {
            return estimate.withWarnings(
                    preparation.drop()
                            ? List.of("Under 'online', 'missing: drop' leaves rows out uncounted.")
                            : List.of());
        }
        List<String> warnings = new ArrayList<>();
        if (preparation.where() != null) {
            Sieve.Loss loss = sieve.loss(Fate.EXCLUDED);
            estimate = counted(estimate, "excluded", loss);
            if (!fitting.interim() && loss.observations() > 0 && estimate.status() == Status.WAITING) {
                warnings.add("'where' left out " + sieve.describe(loss) + ".");
            }
            if (!fitting.interim() && sieve.tested() && loss.rows() == 0) {
                warnings.add(
                        "'where' left out nothing. If it should have, check that its text is spelt as in the data.");
            }
        }
        if (preparation.drop()) {
            Sieve.Loss loss = sieve.loss(Fate.MISSING);
            estimate = counted(estimate, "dropped", loss);
            // A renewed estimate keeps the warnings of the fit that it began from.
            boolean renewed = fitting.interim() && inner.renewal().isPresent();
            if (renewed || loss.rows() > 0) {
                warnings.add("'missing: drop' left out " + sieve.describe(loss)
                        + (renewed ? " in the last exact fit. Any since then are left out uncounted." : "."));
            }
        }
        return estimate.withWarnings(warnings);
    }

    @Override
    public void check(Data data) {
        inner.check(rows(data));
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return inner.objective(rows(data), parameters, workers);
    }

    @Override
    public List<double[]> answerEnds(
            Supplier<Data> data,
            Estimate estimate,
            UnaryOperator<double[]> answer,
            Workers workers,
            Progress progress) {
        return inner.answerEnds(() -> rows(data.get()), estimate, answer, workers, progress);
    }

    @Override
    public Optional<Renewal> renewal() {
        return inner.renewal().map(renewal -> new Renewal() {
            @Override
            public Increment score(Data rows, double[] point, Workers workers) {
                return renewal.score(rows(rows), point, workers);
            }

            @Override
            public boolean wellSpecified() {
                return renewal.wellSpecified();
            }

            @Override
            public Optional<Estimate> estimate(double[] point, Scores scores) {
                return renewal.estimate(point, scores);
            }
        });
    }

    /** The emptied tables keep their first columns, so that new rows stack on them. */
    @Override
    public Optional<UnaryOperator<Data>> condenser() {
        return inner.condenser()
                .map(condenser -> data -> Data.stack(List.of(
                        Data.of(condenser.apply(rows(data)).table(Observations.CONDENSED)),
                        new Data(uncondensed(data)
                                .map(table -> table.select(new int[0]))
                                .toList()))));
    }

    @Override
    public Optional<Observations> observations() {
        return inner.observations();
    }

    @Override
    public boolean windowable() {
        return inner.windowable();
    }

    /** The rows that are kept are a copy. */
    @Override
    public double workspace() {
        return inner.workspace() + 1;
    }

    @Override
    public Map<String, Double> held() {
        return inner.held();
    }

    @Override
    public boolean estimates(String parameter) {
        return inner.estimates(parameter);
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        return inner.neverConverges(plan);
    }

    @Override
    public List<String> cautions(Plan plan) {
        return inner.cautions(plan);
    }

    @Override
    public List<String> answerWarnings() {
        return inner.answerWarnings();
    }

    private Preparation.Prepared prepare(Data data) {
        Preparation.Prepared prepared = preparation.apply(
                new Data(uncondensed(data).toList()), inner.observations().orElse(null));
        return new Preparation.Prepared(
                new Data(Stream.concat(prepared.data().tables().stream(), data.find(Observations.CONDENSED).stream())
                        .toList()),
                prepared.sieve());
    }

    private static Stream<Table> uncondensed(Data data) {
        return data.tables().stream().filter(table -> !table.name().equals(Observations.CONDENSED));
    }

    private static Estimate counted(Estimate estimate, String name, Sieve.Loss loss) {
        return estimate.withStatistic(name, new Value.Count(loss.observations()))
                .withStatistic(name + "_rows", new Value.Count(loss.rows()));
    }
}
