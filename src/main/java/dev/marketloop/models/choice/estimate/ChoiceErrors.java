package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ClusterSums;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.FewClusters;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.Rankings;
import dev.marketloop.models.choice.data.Situations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** The errors that suit a table of choices, and the conditional logit's sandwich. */
final class ChoiceErrors {
    static final String TOO_FEW = "There are too few people to cluster the errors by person: ";

    private static final String PERSON = "person";

    /** With fewer people, clustered errors can come out near 0 by chance. */
    private static final int FEWEST_PEOPLE = 5;

    /** The situations whose scores are held at once. */
    private static final int BATCH = 64 * LogitBlock.SITUATIONS;

    final StandardErrors errors;

    private final ChoiceDesign design;

    /** The number of people, if the default has to allow for their repeated choices, and otherwise 0. */
    private final int people;

    private final Ids ids = new Ids();

    /** By row, the clusters that the errors have, or could come to have in a stream. */
    private final int @Nullable [] clusters;

    /** {@code joint} is true if the likelihood itself ties a person's choices together. */
    ChoiceErrors(StandardErrors given, ChoiceDesign design, boolean joint) {
        this.design = design;
        Table table = design.situations.table;
        // A sandwich takes the picks of a ranking together, unless it stands for several.
        boolean byRanking = !joint
                && table.names().contains(Rankings.ORIGIN)
                && !table.hasRole(Weights.FREQUENCY)
                && given.cluster() == null
                && given.on(table).sandwich()
                && (given.given() || !table.hasRole(PERSON));
        StandardErrors asked = byRanking ? new StandardErrors(true, Rankings.ORIGIN, given.given()) : given;
        boolean byPerson = !asked.given() && !joint && table.hasRole(PERSON);
        String column = byPerson ? PERSON : asked.cluster();
        clusters = column == null ? null : table.ids(column, ids);
        people = byPerson && clusters != null ? repeaters(clusters) : 0;
        boolean shares = holdsShares() && !asked.given() && !(joint && table.hasRole(PERSON));
        errors = clusters(people)
                ? new StandardErrors(true, PERSON, false)
                : shares && design.kept.length > 1
                        ? new StandardErrors(true, Situations.NUMBER, false)
                        : asked.on(table);
    }

    /** Whether so many people with repeated choices are enough to cluster by. */
    static boolean clusters(int people) {
        return people >= FEWEST_PEOPLE;
    }

    /** Whether each situation is a cluster, as it is for shares. */
    boolean bySituation() {
        return Situations.NUMBER.equals(errors.cluster());
    }

    private boolean holdsShares() {
        return design.situations.table.names().contains(Situations.NUMBER);
    }

    private int repeaters(int[] owners) {
        boolean[] seen = new boolean[ids.size()];
        boolean repeated = false;
        int count = 0;
        IntPredicate first = design.situations.firstPicks();
        for (int s = 0; s < design.kept.length; s++) {
            int row = design.firstRow(s);
            if (!first.test(row)) {
                continue;
            }

            repeated = repeated || seen[owners[row]] || design.choosers(s) > 1.5 * design.situations.weight.at(row);
            count += seen[owners[row]] ? 0 : 1;
            seen[owners[row]] = true;
        }
        return repeated ? count : 0;
    }

    /** The estimate, saying what its errors allow for. */
    Estimate described(Estimate estimate) {
        Estimate described = ofPeople(estimate, people);
        return holdsShares() && errors.cluster() == null
                ? described.withWarnings(List.of("Some of 'chosen' is not whole. The errors take it as a number of"
                        + " choices, so shares make them wrong."))
                : described;
    }

    /** An estimate under the default errors, from so many people with repeated choices; 0 if nobody chose twice. */
    static Estimate ofPeople(Estimate estimate, int people) {
        if (people == 0) {
            return estimate;
        }
        if (!clusters(people)) {
            return estimate.withWarnings(List.of(TOO_FEW + people
                    + ". They take each choice as independent, so they are too narrow if tastes differ."));
        }
        Estimate counted = estimate.withStatistic(FewClusters.STATISTIC, new Value.Count(people));
        if (people >= StandardErrors.FEW_CLUSTERS) {
            return counted;
        }
        double quantile = FewClusters.quantile(counted);
        return counted.withParameters(estimate.parameters().stream()
                        .map(one -> one instanceof Estimate.Point point
                                ? new Estimate.Point(
                                        point.name(),
                                        point.estimate(),
                                        point.se(),
                                        point.estimate() - quantile * point.se(),
                                        point.estimate() + quantile * point.se())
                                : one)
                        .toList())
                .withWarnings(
                        List.of(
                                StandardErrors.ONLY + people
                                        + " people to cluster the errors by. Intervals and tests allow for that, by Student's t and F."));
    }

    /** The middle of the conditional logit's sandwich. */
    ScoreVariance variance(double[] point, Workers workers) {
        boolean ownClusters = errors.cluster() != null && !bySituation();
        ScoreVariance variance = new ScoreVariance(
                point.length, ownClusters ? ids.size() : errors.cluster() == null ? 0 : design.kept.length);
        if (errors.cluster() != null) {
            eachSituation(point, workers, (s, score) -> variance.add(unit(s), 1, score));
            return variance;
        }
        design.scores(
                point,
                0,
                design.kept.length,
                entry -> design.count(entry) > 0,
                (s, entry, score) -> variance.add(
                        ScoreVariance.ALONE,
                        design.count(entry) * design.situations.weight.at(design.rows[entry]),
                        score));
        return variance;
    }

    /** A situation's cluster under these errors, or {@link ScoreVariance#ALONE}. */
    int unit(int s) {
        return errors.cluster() == null ? ScoreVariance.ALONE : bySituation() ? s : cluster(s);
    }

    /** What one-step updates need to keep clustered errors right, if there can be any. */
    Optional<ClusterSums> sums(double[] point, Workers workers) {
        if (clusters == null) {
            return Optional.empty();
        }
        ClusterSums.Builder sums = new ClusterSums.Builder(point.length, ids.labels());
        eachSituation(point, workers, (s, score) -> {
            double weight = design.situations.weight.at(design.rows[design.starts[s]]);
            sums.add(cluster(s), design.choosers(s) / weight, weight, score);
        });
        return Optional.of(sums.build());
    }

    /** Refuses a situation that lies in two clusters. */
    void check() {
        for (int s = 0; clusters != null && s < design.kept.length; s++) {
            cluster(s);
        }
    }

    private int cluster(int s) {
        int[] byRow = Objects.requireNonNull(clusters);
        int own = byRow[design.rows[design.starts[s]]];
        for (int entry = design.starts[s] + 1; entry < design.starts[s + 1]; entry++) {
            int row = design.rows[entry];
            if (byRow[row] != own) {
                throw design.situations.table.refuse(
                        row,
                        "the cluster differs within " + design.situations.name(row),
                        "Cluster by a column such as person");
            }
        }
        return own;
    }

    private interface Scored {
        void accept(int situation, double[] score);
    }

    /** Hands over each situation's weighted score, in order. */
    private void eachSituation(double[] point, Workers workers, Scored each) {
        for (int first = 0; first < design.kept.length; first += BATCH) {
            int offset = first;
            int s = first;
            for (double[][] block : workers.blocks(
                    Math.min(BATCH, design.kept.length - first),
                    4 * LogitBlock.SITUATIONS,
                    (from, to) -> scores(point, offset + from, offset + to))) {
                for (double[] score : block) {
                    each.accept(s++, score);
                }
            }
        }
    }

    private double[][] scores(double[] point, int from, int to) {
        double[][] sums = new double[to - from][point.length];
        design.scores(
                point,
                from,
                to,
                entry -> design.count(entry) > 0,
                (s, entry, score) -> Lanes.addRow(sums[s - from], design.count(entry), score));
        return sums;
    }
}
