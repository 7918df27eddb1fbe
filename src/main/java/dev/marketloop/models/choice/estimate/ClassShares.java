package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/**
 * A person's chance of each latent class, by a logit on their columns. From {@link #odds} on, a point holds the coefficients of each later
 * class's log odds to the first, beginning with its constant.
 */
class ClassShares {
    final int classes;
    final int odds;

    /** The number of coordinates, the classes' tastes included. */
    final int end;

    private final ChoiceDesign design;
    private final People people;
    private final List<DesignColumn> traits;
    private final int width;

    ClassShares(ChoiceDesign design, People people, int classes, int odds, List<DesignColumn> traits) {
        this.design = design;
        this.people = people;
        this.classes = classes;
        this.odds = odds;
        this.traits = traits;
        width = 1 + traits.size();
        end = odds + (classes - 1) * width;
    }

    /** For the chooser in this situation, padded with zeros to a fixed length. */
    final double[] of(double[] point, int situation) {
        double[] shares = new double[LatentClasses.MOST];
        for (int p = odds; p < end; p++) {
            shares[classOf(p)] += point[p] * value(p, situation);
        }
        double highest = Arrays.stream(shares, 0, classes).max().orElseThrow();
        Arrays.setAll(shares, c -> c < classes ? Portable.exp(shares[c] - highest) : 0);
        return Matrices.times(1 / Lanes.sum(shares), shares);
    }

    /** Over the people. */
    double[] mean(double[] point) {
        double[] sum = new double[LatentClasses.MOST];
        people.all.forEach(one -> Lanes.addRow(sum, one.copies() * one.weight(), of(point, one.situations()[0])));
        return Matrices.times(1 / Lanes.sum(sum), sum);
    }

    private int classOf(int p) {
        return 1 + (p - odds) / width;
    }

    private double value(int p, int situation) {
        int column = (p - odds) % width;
        return column == 0 ? 1 : traits.get(column - 1).at(design.firstRow(situation));
    }

    /** Fills in the gradient of the log of one class's chance. */
    final void score(double[] score, double[] shares, int own, int situation) {
        for (int p = odds; p < end; p++) {
            score[p] = ((classOf(p) == own ? 1 : 0) - shares[classOf(p)]) * value(p, situation);
        }
    }

    /** It is the same whichever the class. */
    final void addInformation(DMatrixRMaj information, double[] shares, int situation) {
        double[] score = new double[end];
        for (int p = odds; p < end; p++) {
            score(score, shares, classOf(p), situation);
            for (int q = odds; q < end; q++) {
                information.add(p, q, shares[classOf(p)] * value(p, situation) * score[q]);
            }
        }
    }

    /** A coordinate once the classes are in this order. */
    final double ordered(double[] point, List<Integer> order, int p) {
        IntToDoubleFunction logOdds = c -> c == 0 ? 0 : point[odds + (c - 1) * width + (p - odds) % width];
        return logOdds.applyAsDouble(order.get(classOf(p))) - logOdds.applyAsDouble(order.get(0));
    }

    final double scale(int p) {
        int column = (p - odds) % width;
        return column == 0 ? 1 : design.typical(traits.get(column - 1));
    }

    final List<String> classNames() {
        return IntStream.rangeClosed(1, classes)
                .mapToObj(c -> "share.class" + c)
                .toList();
    }

    /** Its own parameters, as users see them. */
    List<Slot> slots() {
        return ParameterLayout.unbounded(classNames().stream()
                .skip(1)
                .flatMap(name -> Stream.concat(
                                Stream.of(Table.CONSTANT), traits.stream().map(DesignColumn::name))
                        .map(column -> name + "." + column))
                .toList());
    }

    void check(Parameters parameters) {}

    double[] coordinates(double[] values) {
        return values;
    }

    double[] reported(double[] point) {
        return point;
    }

    double yardstick(int parameter, double value) {
        return Double.NaN;
    }

    RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options, double[] scales) {
        return new RestrictedLikelihood.Reparameterisation(
                layout, layout.box(), layout.restrict(scales), layout::values, layout::point);
    }

    Estimate annotated(Estimate estimate, double[] point) {
        return estimate.withStatistic("class_shares", Value.named(classNames(), mean(point)));
    }
}
