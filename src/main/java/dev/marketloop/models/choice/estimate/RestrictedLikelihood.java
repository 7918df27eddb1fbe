package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A {@link LogitForm} under the options {@code start}, {@code hold} and {@code tie}. They name reported parameters, such as correlations
 * and class shares, which are not the form's own coordinates. So the search runs over what they leave free, by the chain rule.
 */
final class RestrictedLikelihood implements AdaptiveLikelihood {
    /** In standard errors. */
    private static final double TOLERANCE = 1e-6;
    /** The step of the finite differences, which are taken of the reparameterisation and never of the likelihood. */
    private static final double STEP = 1e-5;

    /**
     * The coordinates of a restricted search.
     *
     * @param layout it has one coordinate for each of them
     * @param scales how far a unit of each moves utility
     * @param toForm from them to the form's own, which are NaN if the parameters are impossible together
     * @param fromValues from the reported parameters to them
     */
    record Reparameterisation(
            ParameterLayout layout,
            Box box,
            double[] scales,
            UnaryOperator<double[]> toForm,
            UnaryOperator<double[]> fromValues) {}

    private final LogitForm form;
    private final ParameterLayout layout;
    private final Reparameterisation free;
    /** The number of the start that the study gives, if it gives one. */
    private final int givenStart;

    RestrictedLikelihood(LogitForm form, ParameterLayout layout, Setting options, int givenStart) {
        this.form = form;
        this.layout = layout;
        this.givenStart = givenStart;
        free = form.under(layout, options);
    }

    private RestrictedLikelihood(RestrictedLikelihood other, LogitForm form) {
        this.form = form;
        layout = other.layout;
        givenStart = other.givenStart;
        free = other.free;
    }

    @Override
    public boolean adaptive() {
        return form instanceof MixedLogit mixed && mixed.adaptive();
    }

    @Override
    public AdaptiveLikelihood centred(double[] point, int draws, Workers workers) {
        return new RestrictedLikelihood(this, ((MixedLogit) form).centred(toForm(point), draws, workers));
    }

    @Override
    public Curvature noise(double[] point, Workers workers) {
        return ((MixedLogit) form)
                .noise(toForm(point), workers)
                .through(CommonOps_DDRM.transpose(jacobian(point), null));
    }

    @Override
    public People people() {
        return ((MixedLogit) form).people();
    }

    @Override
    public Kernel kernel() {
        return form.kernel();
    }

    @Override
    public List<String> names() {
        return form.names();
    }

    @Override
    public String nameOf(int coordinate) {
        return free.layout().freeNames().get(coordinate);
    }

    @Override
    public double[] reported(double[] point) {
        return restricted(form.reported(toForm(point)));
    }

    /** The values with each held parameter at exactly its value, and tied ones equal to the first of their group. */
    private double[] restricted(double[] values) {
        double[] leaders = layout.free(values);
        double[] held = layout.start(values);
        return IntStream.range(0, values.length)
                .mapToDouble(k -> layout.isFree(k) ? leaders[layout.coordinate(k)] : held[k])
                .toArray();
    }

    @Override
    public Optional<String> atEdge(double[] point, boolean converged, IntPredicate isFree) {
        return form.atEdge(toForm(point), converged, isFree);
    }

    @Override
    public Curvature at(double[] point, Workers workers) {
        double[] own = toForm(point);
        if (!Arrays.stream(own).allMatch(Double::isFinite)) {
            return Curvature.of(Double.NaN, new double[point.length]);
        }
        Curvature inner = form.at(own, workers);
        DMatrixRMaj jacobian = jacobian(point);
        DMatrixRMaj information = Matrices.sandwich(jacobian, inner.information());
        for (int p = 0; p < point.length; p++) {
            for (int q = 0; q <= p; q++) {
                double[] change =
                        Matrices.plus(derivative(moved(point, q, 1), p), -1, derivative(moved(point, q, -1), p));
                information.add(p, q, -Matrices.dot(inner.gradient(), change) * free.scales()[q] / (2 * STEP));
                information.set(q, p, information.get(p, q));
            }
        }
        return Curvature.of(inner.value(), Matrices.times(jacobian, inner.gradient()))
                .withInformation(information);
    }

    @Override
    public void scores(double[] point, Scored each) {
        DMatrixRMaj jacobian = jacobian(point);
        form.scores(
                toForm(point),
                (situations, count, score) -> each.accept(situations, count, Matrices.times(jacobian, score)));
    }

    @Override
    public Optimum search(double[] logit, int number, Workers workers, Progress progress) {
        return climb(start(logit, number, workers, progress), TOLERANCE, workers, progress);
    }

    @Override
    public double[] start(double[] logit, int number, Workers workers, Progress progress) {
        double[] guess = form.reported(form.start(logit, number, workers, progress));
        return free.fromValues().apply(restricted(number == givenStart ? layout.start(guess) : guess));
    }

    @Override
    public Optimum climb(double[] first, double tolerance, Workers workers, Progress progress) {
        Function<double[], Optimum> from = start -> new TrustRegion(free.scales(), free.box(), tolerance)
                .maximise(
                        point -> {
                            progress.report(0.5);
                            return at(point, workers);
                        },
                        start);
        Optimum end = from.apply(first);

        // A standard deviation can stick at 0, where the likelihood has a saddle point.
        double[] lifted = end.point().clone();
        for (int p = 0; p < lifted.length; p++) {
            if (lifted[p] == 0
                    && free.box().ranges().get(p).least() == 0
                    && end.curvature().information().get(p, p) < 0) {
                lifted[p] = 1 / free.scales()[p];
            }
        }
        if (!Arrays.equals(lifted, end.point())) {
            end = new MultiStart(List.of(end, from.apply(lifted))).best();
        }
        // Restrictions on classes have a local maximum for each way to number the classes.
        for (double[] other : form.relabellings(toForm(end.point()))) {
            if (Double.isFinite(end.value()) && !obeys(other)) {
                end = new MultiStart(List.of(end, from.apply(fromForm(other)))).best();
            }
        }
        double[] own = toForm(end.point());
        double[] sorted = form.relabelled(own, this::obeys);
        return Arrays.equals(sorted, own) ? end : from.apply(fromForm(sorted)).withIterations(end.iterations());
    }

    private boolean obeys(double[] formPoint) {
        double[] values = form.reported(formPoint);
        double[] wanted = restricted(values);
        return IntStream.range(0, values.length)
                .allMatch(k -> Math.abs(values[k] - wanted[k]) <= 1e-10 * Math.abs(wanted[k]));
    }

    @Override
    public Estimate annotated(Estimate estimate, double[] point, Workers workers) {
        return form.annotated(estimate, toForm(point), workers);
    }

    private double[] fromForm(double[] formPoint) {
        return free.fromValues().apply(restricted(form.reported(formPoint)));
    }

    private double[] toForm(double[] point) {
        return free.toForm().apply(point);
    }

    /** A row for each free coordinate, with the derivatives of the form's own. */
    private DMatrixRMaj jacobian(double[] point) {
        return new DMatrixRMaj(IntStream.range(0, point.length)
                .mapToObj(p -> derivative(point, p))
                .toArray(double[][]::new));
    }

    private double[] derivative(double[] point, int p) {
        double[] up = moved(point, p, 1);
        double[] down = moved(point, p, -1);
        return Arrays.stream(Matrices.plus(toForm(up), -1, toForm(down)))
                .map(change -> change / (up[p] - down[p]))
                .toArray();
    }

    private double[] moved(double[] point, int p, int sign) {
        double[] moved = point.clone();
        moved[p] += sign * STEP / free.scales()[p];
        return moved;
    }
}
