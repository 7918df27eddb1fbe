package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** A {@link Kernel} whose coefficients are the same for everybody. */
record FixedTastes(Kernel kernel) implements LogitForm {
    @Override
    public List<String> names() {
        return kernel.names;
    }

    @Override
    public double[] coordinates(Parameters parameters) {
        kernel.check(parameters);
        return kernel.coordinates(parameters.get(kernel.names));
    }

    @Override
    public double[] reported(double[] point) {
        return kernel.reported(point);
    }

    private PersonLikelihood history(double[] point) {
        PersonLikelihood history = kernel.open(new boolean[point.length], 1);
        IntStream.range(0, point.length).forEach(k -> history.tastes[k][0] = point[k]);
        return history;
    }

    /** A run of situations with one weight is read as one person's. */
    @Override
    public Curvature at(double[] point, Workers workers) {
        ChoiceDesign design = kernel.design;
        int count = design.kept.length;
        return Curvature.sum(workers.blocks(count, Math.max(LogitBlock.SITUATIONS, count / 256), (from, to) -> {
            PersonLikelihood history = history(point);
            Curvature sum = new Curvature(point.length);
            for (int head = from, s = from + 1; s <= to; s++) {
                double weight = design.situations.weight.at(design.firstRow(head));
                if (s == to || design.situations.weight.at(design.firstRow(s)) != weight) {
                    history.read(
                            new People.Person("", 0, IntStream.range(head, s).toArray(), People.ALL, 1, weight), true);
                    sum.add(weight * history.logs[0]);
                    for (int k = 0; k < point.length; k++) {
                        sum.gradient()[k] += weight * history.gradient[k][0];
                        for (int l = 0; l < point.length; l++) {
                            sum.information().add(k, l, weight * history.information(k, l)[0]);
                        }
                    }
                    head = s;
                }
            }
            return sum;
        }));
    }

    @Override
    public void scores(double[] point, Scored each) {
        ChoiceDesign design = kernel.design;
        PersonLikelihood history = history(point);
        for (int s = 0; s < design.kept.length; s++) {
            for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
                int row = design.rows[entry];
                if (design.situations.chosen.at(row) > 0) {
                    history.read(new People.Person("", 0, new int[] {s}, entry, 1, 1), true);
                    double[] score = new double[point.length];
                    Arrays.setAll(score, k -> design.situations.weight.at(row) * history.gradient[k][0]);
                    each.accept(new int[] {s}, design.situations.chosen.at(row), score);
                }
            }
        }
    }

    @Override
    public List<Slot> slots() {
        return IntStream.range(0, kernel.size).mapToObj(kernel::slot).toList();
    }

    @Override
    public RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options) {
        return new RestrictedLikelihood.Reparameterisation(
                layout,
                layout.box(),
                layout.restrict(scales()),
                free -> kernel.coordinates(layout.values(free)),
                layout::point);
    }

    @Override
    public double[] start(double[] logit, int number, Workers workers, Progress progress) {
        return kernel.start(logit, number);
    }

    @Override
    public Optimum search(double[] logit, int number, Workers workers, Progress progress) {
        return new TrustRegion(scales(), Box.of(kernel.size, Range.ALL), Newton.TOLERANCE)
                .maximise(
                        point -> {
                            progress.report(0);
                            return at(point, workers);
                        },
                        kernel.start(logit, number));
    }

    private double[] scales() {
        return IntStream.range(0, kernel.size).mapToDouble(kernel::scale).toArray();
    }

    @Override
    public Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
        return kernel.atEdge(point, converged, free);
    }

    @Override
    public Estimate annotated(Estimate estimate, double[] point, Workers workers) {
        return estimate.withWarnings(kernel.warnings(point));
    }

    @Override
    public double yardstick(int parameter, double value) {
        return kernel.yardstick(parameter, value);
    }

    @Override
    public Predictor predictor(double[] point) {
        PersonLikelihood history = history(point);
        double[] whole = {1};
        return (offer, sum) -> history.predict(offer, whole, sum);
    }
}
