package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.MarketSums;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.SummedEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.ejml.data.DMatrixRMaj;

/** The estimators {@code cooperative} and {@code selection}. Each states how equilibria are chosen, so it has a true likelihood. */
final class KnownRule extends HouseholdEstimator implements SummedEstimator {
    private final boolean cooperative;
    private final List<String> names;
    /** The selection where it is held, or else where its search starts. */
    private final double both;

    KnownRule(Terms terms, StandardErrors errors, boolean cooperative) {
        super(terms, errors);
        this.cooperative = cooperative;
        names = terms.names(!cooperative && terms.hasGame());
        both = cooperative ? 1 : 0.5;
    }

    /** The share of two-equilibrium households that reach "both", if these parameters say. */
    OptionalDouble selection(Parameters parameters) {
        return !names.contains(Terms.BOTH)
                ? OptionalDouble.of(both)
                : parameters.has(Terms.BOTH) ? OptionalDouble.of(parameters.get(Terms.BOTH)) : OptionalDouble.empty();
    }

    @Override
    public StandardErrors errors() {
        return errors;
    }

    @Override
    public MarketSums.Part part(Data rows) {
        Sample sample = Sample.of(rows, terms);
        return SummedLikelihood.Part.of(sample, units(sample), errors.cluster() != null);
    }

    @Override
    public Estimate fit(Parts parts, Fitting fitting) {
        SummedLikelihood likelihood = new SummedLikelihood(terms, parts);
        Census census = likelihood.census();
        return screened(census, likelihood.units(), () -> search(likelihood, census, fitting));
    }

    private Estimate search(SummedLikelihood likelihood, Census census, Fitting fitting) {
        Climb.Top top = warm(fitting, both)
                .map(start -> new Climb(likelihood, names.size()).smooth(start, Search.EXACT))
                .filter(found -> Identification.unfinished(found) == null)
                .orElseGet(() -> Search.smooth(likelihood, names.size(), both, fitting.progress()));
        return Identification.after(likelihood, census, top).orElseGet(() -> finish(likelihood, census, top));
    }

    private Estimate finish(SummedLikelihood likelihood, Census census, Climb.Top top) {
        String unfinished = Identification.unfinished(top);
        if (unfinished != null) {
            return bare(names, top, census.size(), unfinished);
        }
        double[] point = top.point();
        int last = terms.rho() + 1;
        boolean selects = names.contains(Terms.BOTH);
        boolean atEdge = selects && (point[last] == 0 || point[last] == 1);
        Curvature there = likelihood.at(point, Likelihood.Information.OBSERVED);
        // A standard error of 10 on a probability is no information.
        boolean unseen = selects && there.information().get(last, last) < 1e-2;
        int size = unseen ? last : names.size();
        if (atEdge && Matrices.firstDependent(Matrices.block(there.information(), 0, size)) >= 0) {
            there = likelihood.at(point, Likelihood.Information.OUTER);
        }
        Scores scores = scores(likelihood, point, there, size);
        Estimate estimate = Estimate.of(names, point, scores)
                .map(HouseholdEstimator::inRange)
                .orElse(null);
        if (estimate == null) {
            return Identification.flat(census, names.get(Math.max(0, Matrices.firstDependent(scores.information()))));
        }
        estimate = estimate.withSearch(top.iterations(), top.norm());
        if (likelihood.weighted() && !errors.sandwich()) {
            estimate = estimate.withWarnings(List.of(
                    "The weights differ. If they are sampling weights, these errors are too small: use 'se: robust'."));
        }
        if (unseen) {
            return estimate.withStatus(
                    Status.NOT_IDENTIFIED,
                    "selection.both shows only where both \"nobody\" and \"both\" are equilibria, which takes a"
                            + " positive spillover, and at these estimates hardly any household is there. Use"
                            + " 'cooperative', which then gives the same fit");
        }
        return atEdge
                ? estimate.withSmallSample(true)
                        .withWarnings(List.of("selection.both is at the edge of its range, " + (int) point[last]
                                + ", where standard errors are only a rough guide."))
                : estimate;
    }

    private Scores scores(SummedLikelihood likelihood, double[] point, Curvature there, int size) {
        DMatrixRMaj information = Matrices.block(there.information(), 0, size);

        return new Scores(
                new int[] {size},
                likelihood.size(),
                there.value(),
                Arrays.copyOf(there.gradient(), size),
                information,
                errors.sandwich() ? likelihood.variance(point, size) : information);
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        double[] point = terms.point(parameters, names.contains(Terms.BOTH) ? parameters.get(Terms.BOTH) : both);
        return new Likelihood(Sample.of(data, terms), null, workers).value(point);
    }

    @Override
    public Map<String, Double> held() {
        return cooperative && terms.hasGame() ? Map.of(Terms.BOTH, both) : Map.of();
    }

    @Override
    public boolean estimates(String parameter) {
        return names.contains(parameter);
    }

    /** The groups' copy of the rows, and their columns as numbers. */
    @Override
    public double workspace() {
        return 4;
    }

    /** A cluster's score would need all its old rows. */
    @Override
    public Optional<Renewal> renewal() {
        if (errors.cluster() != null) {
            return Optional.empty();
        }
        return Optional.of(new Renewal() {
            @Override
            public Increment score(Data rows, double[] estimated, Workers workers) {
                SummedLikelihood likelihood =
                        new SummedLikelihood(terms, part(rows).alone(workers));
                double[] point = whole(estimated, both);
                Curvature there = likelihood.at(point, Likelihood.Information.OBSERVED);
                return new Increment(scores(likelihood, point, there, names.size()), null);
            }

            @Override
            public boolean wellSpecified() {
                return !cooperative || !terms.hasGame();
            }

            @Override
            public Optional<Estimate> estimate(double[] estimated, Scores scores) {
                double[] point = whole(estimated, both);
                boolean inside = Arrays.equals(point, Climb.moved(point, 0, point));
                return inside
                        ? Estimate.of(names, estimated, scores).map(HouseholdEstimator::inRange)
                        : Optional.empty();
            }
        });
    }
}
