package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ClusterSums;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.formula.Levels;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Optional;

/** One-step updates of the conditional logit. Its errors follow the same rules as an exact fit's. */
record ChoiceRenewal(ChoiceSpec spec, StandardErrors asked, ChoiceDesign.Known known) implements Renewal {
    @Override
    public Renewal over(List<String> parameters, Levels levels) {
        return new ChoiceRenewal(spec, asked, new ChoiceDesign.Known(parameters, levels));
    }

    @Override
    public Increment score(Data rows, double[] point, Workers workers) {
        ChoiceDesign design = new ChoiceDesign(spec, rows, asked.countsWeights(), known);
        design.extremes.check(design, point);
        ChoiceErrors own = new ChoiceErrors(asked, design, false);
        Curvature likelihood = design.kept.length == 0 ? new Curvature(point.length) : design.at(point, workers);
        Optional<ClusterSums> clusters = own.sums(point, workers);
        // Clusters that span ticks have no variance within one. Until there are enough of them, choices count as
        // independent.
        ChoiceErrors within = clusters.isEmpty() || own.bySituation()
                ? own
                : new ChoiceErrors(
                        new StandardErrors(asked.on(design.situations.table).sandwich(), null), design, false);
        Scores scores = within.errors.scores(
                design.kept.length,
                likelihood,
                () -> within.variance(point, workers).total());
        return new Increment(clusters.map(scores::with).orElse(scores).sampled(design.weights, within.errors), null);
    }

    @Override
    public Optional<Estimate> estimate(double[] point, Scores scores) {
        ClusterSums clusters = scores.sampling().clusters();
        if (clusters == null) {
            return of(point, scores);
        }
        if (asked.given()) {
            return of(point, scores.withVariance(clusters.variance()))
                    .map(estimate ->
                            Estimates.clustered(asked, clusters.count(), scores.observations(), () -> estimate));
        }
        int people = clusters.repeated() ? clusters.count() : 0;
        return of(
                        point,
                        ChoiceErrors.clusters(people)
                                ? scores.withVariance(clusters.variance()).clustered()
                                : scores)
                .map(estimate -> ChoiceErrors.ofPeople(estimate, people));
    }

    /** The number of clusters grows. */
    @Override
    public boolean restates(String warning) {
        return warning.startsWith(ChoiceErrors.TOO_FEW) || warning.startsWith(StandardErrors.ONLY);
    }

    private Optional<Estimate> of(double[] point, Scores scores) {
        double unit = asked.countsWeights() ? scores.sampling().meanWeight() : 1;
        return Estimate.of(known.names(), point, scores)
                .map(estimate -> estimate.withTotals(scores.observations(), unit * scores.objective()));
    }
}
