package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** McFadden's nested logit. With no nests it is the conditional logit. Its coordinates are the coefficients and each ln λ. */
final class NestedLogit implements LogitForm {
    /** A λ below this counts as tending to 0 if the search did not converge. One below its square always does. */
    private static final double SMALL = 0.02;

    private final ChoiceDesign design;
    private final int size;
    private final List<String> names;

    /** By alternative: the coordinate of its nest's λ, or -1 if it stands alone. */
    private final int[] nestOf;

    private @Nullable DifferencedDesign gaps;

    NestedLogit(ChoiceDesign design, Setting nests) {
        this.design = design;
        size = design.size();
        names = new ArrayList<>(design.names());
        nestOf = new int[design.situations.alternatives.size()];
        Arrays.fill(nestOf, -1);
        nests.entries().forEach((nest, members) -> {
            int[] own = members.items().stream().mapToInt(design::alternative).toArray();
            if (own.length > 1) {
                Arrays.stream(own).forEach(j -> nestOf[j] = names.size());
                names.add("nest." + nest);
            }
        });
    }

    @Override
    public List<String> names() {
        return names;
    }

    @Override
    public double[] coordinates(Parameters parameters) {
        double[] point = Arrays.copyOf(design.coefficients(parameters), names.size());
        for (int k = size; k < point.length; k++) {
            parameters.require(names.get(k), value -> value > 0, "is not above 0", "Give a nest a value in (0, 1]");
            point[k] = Portable.log(parameters.get(names.get(k)));
        }
        return point;
    }

    @Override
    public double[] reported(double[] point) {
        return IntStream.range(0, point.length)
                .mapToDouble(k -> k < size ? point[k] : Portable.exp(point[k]))
                .toArray();
    }

    @Override
    public Curvature at(double[] point, Workers workers) {
        DifferencedDesign laid = gaps();
        return Curvature.sum(workers.blocks(design.kept.length, LogitBlock.SITUATIONS, (from, to) -> {
            Curvature sum = new Curvature(point.length);
            for (int s = from; s < to; s++) {
                int first = design.starts[s];
                tree(laid, s, point).addTo(sum, j -> design.count(first + j));
            }
            return sum;
        }));
    }

    @Override
    public void scores(double[] point, Scored each) {
        for (int s = 0; s < design.kept.length; s++) {
            NestTree tree = tree(gaps(), s, point);
            for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
                int row = design.rows[entry];
                each.accept(
                        new int[] {s},
                        design.situations.chosen.at(row),
                        Matrices.plus(
                                new double[point.length],
                                design.situations.weight.at(row),
                                tree.score(entry - design.starts[s])));
            }
        }
    }

    @Override
    public List<Slot> slots() {
        return IntStream.range(0, names.size())
                .mapToObj(k -> Slot.of(names.get(k), k < size ? Transform.IDENTITY : Transform.LOG))
                .toList();
    }

    @Override
    public RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options) {
        return new RestrictedLikelihood.Reparameterisation(
                layout,
                layout.box(),
                layout.restrict(scales()),
                free -> {
                    double[] point = layout.values(free);
                    Arrays.setAll(
                            point,
                            k -> k < size
                                    ? point[k]
                                    : layout.isFree(k) ? free[layout.coordinate(k)] : Portable.log(point[k]));
                    return point;
                },
                layout::point);
    }

    @Override
    public double[] start(double[] logit, int number, Workers workers, Progress progress) {
        double[] point = Arrays.copyOf(logit, names.size());
        for (int k = size; number > 0 && k < point.length; k++) {
            point[k] = -2 * Draws.of(number, "nests").uniform(k);
        }
        return point;
    }

    @Override
    public Optimum search(double[] logit, int number, Workers workers, Progress progress) {
        progress.report(0);
        return new TrustRegion(scales(), Box.of(names.size(), Range.ALL), Newton.TOLERANCE)
                .maximise(point -> at(point, workers), start(logit, number, workers, progress));
    }

    private double[] scales() {
        return IntStream.range(0, names.size())
                .mapToDouble(k -> k < size ? gaps().scales[k] : 1)
                .toArray();
    }

    @Override
    public Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
        return IntStream.range(size, point.length)
                .filter(free)
                .filter(k -> Portable.exp(point[k]) < (converged ? SMALL * SMALL : SMALL))
                .mapToObj(k -> "the likelihood keeps rising as the lambda " + Spelling.quote(names.get(k))
                        + " runs to 0, so it has no estimate. Try other nests, or add a column that differs between"
                        + " this nest's alternatives")
                .findFirst();
    }

    @Override
    public Estimate annotated(Estimate estimate, double[] point, Workers workers) {
        return estimate.withWarnings(IntStream.range(size, point.length)
                .filter(k -> point[k] > 0)
                .mapToObj(k -> names.get(k)
                        + " is outside (0, 1], so the model does not agree with utility maximisation at all values"
                        + " of the columns. Try other nests.")
                .toList());
    }

    @Override
    public Predictor predictor(double[] point) {
        return (s, columns, columnChanges, response) -> {
            NestTree tree = new NestTree(columns, nests(s), point);
            for (int k = 0; columnChanges != null && k < columns.length; k++) {
                for (int j = 0; j < columns.length; j++) {
                    response[j][k] = tree.slope(j, k) * Matrices.dot(columnChanges[k], point);
                }
            }
            return tree.probabilities();
        };
    }

    private DifferencedDesign gaps() {
        gaps = gaps == null ? new DifferencedDesign(design) : gaps;
        return gaps;
    }

    private NestTree tree(DifferencedDesign laid, int s, double[] point) {
        double[][] columns = new double[design.starts[s + 1] - design.starts[s]][];
        Arrays.setAll(
                columns,
                j -> Arrays.copyOfRange(laid.values, (design.starts[s] + j) * size, (design.starts[s] + j + 1) * size));
        return new NestTree(columns, nests(s), point);
    }

    private int[] nests(int s) {
        int[] nests = new int[design.starts[s + 1] - design.starts[s]];
        Arrays.setAll(nests, j -> nestOf[design.alternativeOf(design.starts[s] + j)]);
        return nests;
    }
}
