package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;

/** The estimators {@code cooperative} and {@code selection}. Each states how equilibria are chosen, so it has a true likelihood. */
public final class KnownSelectionEstimator extends HouseholdEstimator implements SummedEstimator, Estimator.Renewable {
    private final boolean cooperative;
    private final List<String> names;
    /** The selection where it is held, or else where its search starts. */
    private final double both;

    public KnownSelectionEstimator(HouseholdTerms terms, Setting options, boolean cooperative) {
        super(terms, options, !cooperative && terms.hasGame());
        this.cooperative = cooperative;
        names = terms.names(!cooperative && terms.hasGame());
        both = cooperative ? 1 : 0.5;
    }

    /** The share of two-equilibrium households that reach "both", if these parameters say. */
    public OptionalDouble selection(Parameters parameters) {
        return !names.contains(HouseholdTerms.BOTH)
                ? OptionalDouble.of(both)
                : parameters.has(HouseholdTerms.BOTH)
                        ? OptionalDouble.of(parameters.get(HouseholdTerms.BOTH))
                        : OptionalDouble.empty();
    }

    @Override
    public StandardErrors errors() {
        return errors;
    }

    @Override
    public MarketSums.Part part(Data rows) {
        HouseholdSample sample = HouseholdSample.of(rows, terms);
        Units units = units(sample);
        return new SummedLikelihood.Part(
                sample, errors.cluster() == null ? null : units, SummedLikelihood.Census.of(sample, units.count()));
    }

    @Override
    public Estimate fit(Parts parts, Fitting fitting) {
        SummedLikelihood likelihood = new SummedLikelihood(terms, parts);
        HouseholdSummary summary = likelihood.summary();
        return screened(summary, likelihood.census().units(), () -> search(likelihood, summary, fitting));
    }

    private Estimate search(SummedLikelihood likelihood, HouseholdSummary summary, Fitting fitting) {
        Optimum optimum = maximum(likelihood, both, fitting);
        return HouseholdIdentification.after(likelihood, summary, optimum, searched)
                .orElseGet(() -> finish(likelihood, summary, optimum));
    }

    private Estimate finish(SummedLikelihood likelihood, HouseholdSummary summary, Optimum optimum) {
        String unfinished = HouseholdIdentification.unfinished(optimum, searched);
        if (unfinished != null) {
            return Estimates.withoutErrors(layout, optimum, summary.size(), unfinished);
        }
        double[] point = optimum.point();
        int last = terms.rho() + 1;
        boolean selects = names.contains(HouseholdTerms.BOTH) && layout.isFree(last);
        boolean atEdge = selects && (point[last] == 0 || point[last] == 1);
        Curvature there = likelihood.at(point, HouseholdLikelihood.Information.OBSERVED);
        // A standard error of 10 on a probability is no information.
        boolean unseen = selects && there.information().get(last, last) < 1e-2;
        int size = unseen ? last : names.size();
        ParameterLayout reported = layout.part(0, size);
        if (atEdge && reported.firstDependent(there.information()) >= 0) {
            there = likelihood.at(point, HouseholdLikelihood.Information.OUTER);
        }
        Scores scores = scores(likelihood, point, there, size);
        Estimate estimate = Estimates.likelihood(reported, point, scores).orElse(null);
        if (estimate == null) {
            return HouseholdIdentification.flat(
                    summary, names.get(Math.max(0, reported.firstDependent(scores.information()))));
        }
        estimate = Estimates.sampled(estimate, likelihood.census().weights(), errors(likelihood))
                .withSearch(optimum.iterations(), optimum.gradientNorm());
        if (unseen) {
            return estimate.withStatus(
                    Status.NOT_IDENTIFIED,
                    "selection.both shows only where both \"nobody\" and \"both\" are equilibria, which takes a"
                            + " positive spillover, and at these estimates hardly any household is there. Use"
                            + " 'cooperative', which then gives the same fit");
        }
        return estimate;
    }

    private StandardErrors errors(SummedLikelihood likelihood) {
        return errors.on(likelihood.census().weighted());
    }

    private Scores scores(SummedLikelihood likelihood, double[] point, Curvature there, int size) {
        Curvature leading = Curvature.of(there.value(), Arrays.copyOf(there.gradient(), size))
                .withInformation(Matrices.block(there.information(), 0, size));
        return errors(likelihood).scores(likelihood.census().size(), leading, () -> likelihood.variance(point, size));
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        double[] point = terms.point(
                parameters, names.contains(HouseholdTerms.BOTH) ? parameters.get(HouseholdTerms.BOTH) : both);
        return new HouseholdLikelihood(HouseholdSample.of(data, terms), null, workers).value(point);
    }

    @Override
    public Map<String, Double> held() {
        Map<String, Double> held = new LinkedHashMap<>(super.held());
        if (cooperative && terms.hasGame()) {
            held.put(HouseholdTerms.BOTH, both);
        }
        return held;
    }

    /** The groups' copy of the rows, and their columns as numbers. */
    @Override
    public double workspace() {
        return 4;
    }

    @Override
    public boolean drifts() {
        return cooperative && terms.hasGame();
    }

    /** A cluster's score would need all its old rows. */
    @Override
    public Optional<Renewal> renewal() {
        if (errors.cluster() != null || layout.restricted()) {
            return Optional.empty();
        }
        return Optional.of(new Renewal() {
            @Override
            public Increment score(Data rows, double[] estimated, Workers workers) {
                SummedLikelihood likelihood =
                        new SummedLikelihood(terms, part(rows).alone(workers));
                double[] point = whole(estimated, both);
                Curvature there = likelihood.at(point, HouseholdLikelihood.Information.OBSERVED);
                return new Increment(
                        scores(likelihood, point, there, names.size())
                                .sampled(likelihood.census().weights(), errors(likelihood)),
                        null);
            }

            @Override
            public boolean wellSpecified() {
                return !drifts();
            }

            @Override
            public Optional<Estimate> estimate(double[] estimated, Scores scores) {
                return Arrays.equals(estimated, layout.point(estimated))
                        ? Estimates.likelihood(layout, estimated, scores)
                        : Optional.empty();
            }
        });
    }
}
