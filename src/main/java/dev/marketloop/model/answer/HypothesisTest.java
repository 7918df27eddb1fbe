package dev.marketloop.model.answer;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.ChiSquared;
import dev.marketloop.model.estimate.FewClusters;
import dev.marketloop.model.estimate.RaoScott;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** Wald's test of given values, or the likelihood ratio of two nested fits. */
final class HypothesisTest implements Question {
    private static final String STEPS =
            "The models differ after the first step, where no one likelihood is maximised. So this is"
                    + " Wald's test of all the restrictions, with the larger model's errors.";

    private final Setting equal;
    private final Setting against;
    private final Parameters values;
    private final Specification specification;

    HypothesisTest(Setting keys, Specification specification) {
        this.specification = specification;
        equal = keys.get("equal");
        against = keys.get("against");
        values = Parameters.parse(equal);
        if (against.given() == !values.values().isEmpty()) {
            throw keys.refuse(
                    "a test takes either 'equal' or 'against'", "Write equal: {NAME: VALUE}, or against: ESTIMATOR");
        }
        // Only the names are checked: a price coefficient of 0 is no game, but it is a fair hypothesis.
        specification.allow(values.without(name -> Terms.mayBeDummy(name, specification.columns())));
    }

    @Override
    public List<String> needsFits(String estimator) {
        return against.given() ? List.of(estimator, against.text()) : List.of(estimator);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Estimate own = Objects.requireNonNull(inquiry.estimate());
        if (own.uncertainty() instanceof Estimate.Region) {
            throw (against.given() ? against : equal)
                    .refuse(
                            "an estimator of a set has neither standard errors nor a likelihood, so this test has no"
                                    + " p-value",
                            "Read its 95% confidence set, which rejects at the 5% level any value below 'lower' or"
                                    + " above 'upper'; or put the test to another 'estimator'");
        }
        return against.given()
                ? ratio(own, Objects.requireNonNull(inquiry.fits().get(against.text())))
                : wald(own);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                against.given()
                        ? "Do the data reject the smaller of this model and " + against.text()
                                + (answer.notes().contains(STEPS) ? ", by Wald's test?" : ", by the likelihood ratio?")
                        : "Do the data reject " + Presentation.typed(equal) + ", by Wald's test?",
                TableSpec.of("test", "")
                        .column("statistic", "chi-squared statistic", Unit.NONE)
                        .column("df", "degrees of freedom", Unit.NONE)
                        .column("p_value", "p-value", Unit.NONE));
    }

    private Answer wald(Estimate estimate) {
        if (!(estimate.uncertainty() instanceof Estimate.Covariance covariance)) {
            throw equal.refuse(
                    "the estimator has no standard errors", "Put the test to one that has, with 'estimator'");
        }
        List<String> names = List.copyOf(values.values().keySet());
        int[] indices = names.stream().mapToInt(estimate.names()::indexOf).toArray();
        double[] gaps = new double[indices.length];
        for (int i = 0; i < indices.length; i++) {
            if (indices[i] < 0) {
                throw equal.get(names.get(i))
                        .refuse(
                                "the estimator has no estimate of it",
                                "Put the test to one that has, with 'estimator'");
            }
            if (covariance.coordinates()[indices[i]] < 0) {
                throw equal.get(names.get(i))
                        .refuse(
                                "the estimator holds it, so it has no error",
                                "Put the test to one that estimates it, or compare the two with 'against'");
            }
            gaps[i] = estimate.point()[indices[i]] - values.get(names.get(i));
        }
        return wald(estimate, gaps, Matrices.block(covariance.matrix(), indices));
    }

    /** Of the restrictions by which the smaller model is nested. */
    private Answer wald(Estimate estimate, Restrictions larger, Restrictions smaller) {
        Estimate.Covariance covariance = (Estimate.Covariance) estimate.uncertainty();
        double[] point = estimate.point();
        double[] gaps = new double[larger.size() - smaller.size()];
        DMatrixRMaj contrasts = new DMatrixRMaj(gaps.length, point.length);
        Set<Integer> seen = new HashSet<>();
        Map<Object, Integer> leaders = new HashMap<>();
        for (int k = 0, row = 0; k < point.length; k++) {
            String name = estimate.names().get(k);
            if (!larger.free().containsKey(name) || !seen.add(covariance.coordinates()[k])) {
                continue;
            }
            Object place = smaller.place(name);
            Integer leader = leaders.putIfAbsent(place, k);
            if (place instanceof Double value) {
                contrasts.set(row, k, 1);
                gaps[row++] = point[k] - value;
            } else if (leader != null) {
                contrasts.set(row, k, 1);
                contrasts.set(row, leader, -1);
                gaps[row++] = point[k] - point[leader];
            }
        }
        return wald(estimate, gaps, Matrices.sandwich(contrasts, covariance.matrix()));
    }

    private Answer wald(Estimate estimate, double[] gaps, DMatrixRMaj block) {
        if (Matrices.firstDependent(block) >= 0) {
            throw (against.given() ? against : equal)
                    .refuse(
                            "these estimates have a singular covariance, as too few clusters or a tie give",
                            "Test fewer at once");
        }
        double statistic =
                Matrices.dot(gaps, Matrices.times(Matrices.inverse(block).orElseThrow(), gaps));
        Value.Fields test = ChiSquared.test(statistic, gaps.length);
        return Answer.of(FewClusters.of(estimate)
                .map(few -> test.with("p_value", few.wald(statistic, gaps.length)))
                .orElse(test));
    }

    private Answer ratio(Estimate one, Estimate other) {
        if (specification instanceof Specification.LimitsRatios own) {
            own.checkRatio(one, other, against);
        }
        Restrictions ones = restrictions(one, 1);
        Restrictions others = restrictions(other, 1);
        if (!Objects.equals(
                one.statistics().fields().get("effects"),
                other.statistics().fields().get("effects"))) {
            throw against.refuse(
                    "the two estimators have different fixed effects, which the degrees of freedom do not count",
                    "Give both the same cells and rows, or use 'equal' for a Wald test");
        }
        if (!Objects.equals(
                one.statistics().fields().get("exact_cells"),
                other.statistics().fields().get("exact_cells"))) {
            throw against.refuse(
                    "the two estimators maximise different likelihoods, as one conditions on the choices' counts",
                    "Give both the same 'use'");
        }
        if (one.observations() != other.observations()) {
            throw against.refuse(
                    "the two estimators used different rows",
                    "Give both the same window, and in a run 'changes: ignore'");
        }
        int steps = Math.min(ones.scores().ends().length, others.scores().ends().length);
        Restrictions allOnes = restrictions(one, steps);
        Restrictions allOthers = restrictions(other, steps);
        boolean differLater = allOnes.size() - ones.size() != allOthers.size() - others.size();
        if (differLater && allOnes.nest(allOthers)) {
            return wald(one, allOnes, allOthers).withNotes(List.of(STEPS));
        }
        if (differLater && allOthers.nest(allOnes)) {
            return wald(other, allOthers, allOnes).withNotes(List.of(STEPS));
        }
        Answer first = ratio(ones, others, objectiveError(one, ones) + objectiveError(other, others));
        return allOnes.nest(allOthers) || allOthers.nest(allOnes)
                ? first
                : first.withWarnings(
                        List.of(
                                "This tests the first step alone. With the later steps, neither model is the other with parameters left out, held or tied."));
    }

    /** On the scale of the scores. */
    private static double objectiveError(Estimate estimate, Restrictions own) {
        return estimate.statistics().at(Estimate.OBJECTIVE_ERROR) instanceof Value.Real error && error.value() > 0
                ? error.value() * own.scores().objective() / estimate.objective()
                : 0;
    }

    private Answer ratio(Restrictions ones, Restrictions others, double slack) {
        if (ones.size() == others.size() || !(ones.size() > others.size() ? ones.nest(others) : others.nest(ones))) {
            throw against.refuse(
                    "neither likelihood is the other with parameters left out, held or tied: one estimates "
                            + ones.free().keySet() + ", and the other "
                            + others.free().keySet(),
                    "Compare nested specs, or use 'equal' for a Wald test");
        }
        Restrictions larger = ones.size() > others.size() ? ones : others;
        Restrictions smaller = ones.size() > others.size() ? others : ones;
        double gain = larger.scores().objective() - smaller.scores().objective();
        // At the true maxima the larger model cannot fit worse, beyond rounding and the error of simulation.
        if (gain < -1e-9 * (1 + Math.abs(larger.scores().objective())) - slack) {
            throw against.refuse(
                    "the larger model fits worse, so these are not both exact maxima",
                    "Use estimators that are not 'online'");
        }
        double ratio = 2 * Math.max(0, gain);
        if (larger.scores().sampling().complex()) {
            RaoScott effects = RaoScott.of(larger.scores(), larger.embedding(smaller))
                    .orElseThrow(() -> against.refuse(
                            "the larger model's errors cannot show how its clusters or weights affect this test",
                            "Use more clusters, or test fewer parameters"));
            return Answer.of(effects.test(ratio, larger.estimate()))
                    .withNotes(List.of("This is Rao and Scott's test, which allows for the clusters or unequal weights"
                            + " of the larger model's errors."));
        }
        return Answer.of(ChiSquared.test(ratio, larger.size() - smaller.size()))
                .withNotes(
                        smaller.scores().sampling().complex()
                                ? List.of("The test follows the larger model's errors, so it makes no allowance for"
                                        + " the clusters or weights of the smaller one's.")
                                : List.of());
    }

    /**
     * The parameters of the first few steps. The objective depends on those of the first alone.
     *
     * @param free their coordinates, which tied ones share
     * @param held the values of those that are held
     */
    private record Restrictions(
            Estimate estimate, Map<String, Integer> free, Map<String, Double> held, Scores scores, int steps) {
        int size() {
            return scores.ends()[steps - 1];
        }

        /** The derivatives of these coordinates in those of a model that they nest. */
        DMatrixRMaj embedding(Restrictions smaller) {
            DMatrixRMaj embedding = new DMatrixRMaj(size(), smaller.size());
            smaller.free.forEach((name, column) -> embedding.set(Objects.requireNonNull(free.get(name)), column, 1));
            return embedding;
        }

        /** Whether these parameters can take all the values that the others can. One that is left out counts as 0. */
        boolean nest(Restrictions smaller) {
            Map<Integer, Object> shared = new HashMap<>();
            return Stream.of(free, held, smaller.free, smaller.held)
                    .flatMap(named -> named.keySet().stream())
                    .allMatch(name -> {
                        Object wanted = smaller.place(name);
                        return wanted.equals(
                                free.containsKey(name)
                                        ? shared.computeIfAbsent(free.get(name), coordinate -> wanted)
                                        : place(name));
                    });
        }

        /** Its coordinate, or else its value. */
        private Object place(String name) {
            Object coordinate = free.get(name);
            return coordinate != null ? coordinate : held.getOrDefault(name, 0.0);
        }
    }

    private Restrictions restrictions(Estimate estimate, int steps) {
        if (!(estimate.uncertainty() instanceof Estimate.Covariance covariance)
                || covariance.scores() == null
                || Double.isNaN(estimate.objective())) {
            throw against.refuse(
                    "one of the two estimators has no maximised likelihood", "Use 'equal' for a Wald test");
        }
        Restrictions found =
                new Restrictions(estimate, new LinkedHashMap<>(), new HashMap<>(), covariance.scores(), steps);
        for (int k = 0; k < estimate.parameters().size(); k++) {
            Estimate.Parameter parameter = estimate.parameters().get(k);
            int coordinate = covariance.coordinates()[k];
            if (coordinate < 0) {
                found.held().put(parameter.name(), parameter.estimate());
            } else if (coordinate < found.size()) {
                found.free().put(parameter.name(), coordinate);
            }
        }
        return found;
    }
}
