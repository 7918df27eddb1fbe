package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.Normal;
import java.util.List;
import java.util.function.IntFunction;

/** The nodes of both services under their joint density, one row at a time. A row runs along a service that is an interval, if either is. */
public final class QuadratureGrid {
    final int outer;
    final int inner;
    /** The log density of the levels that are points. The weights are conditional on those. */
    final double logDensity;
    /** The current row's weights, which hold from {@link #from} up to {@link #to}. */
    public final double[] weight;

    int row;
    public int from;
    public int to;

    private final QuadratureAxis[] axes = new QuadratureAxis[2];
    private final double rho;
    private final double residual;
    private final boolean plane;
    private final boolean point;
    private final double radius;
    private final UsageTastes guide;
    private double head;
    private double centre;

    /** The panels are those of {@code worlds}, and the density is that of {@code tastes}. See {@link QuadraturePanels} for {@code rare}. */
    QuadratureGrid(
            List<PlanChoice> worlds,
            UsageTastes tastes,
            List<SatiationRange> spans,
            QuadratureAccuracy accuracy,
            int rare) {
        this(
                worlds.get(0).tastes(),
                s -> new QuadraturePanels(worlds, spans, s, accuracy, rare),
                tastes,
                spans,
                accuracy);
    }

    /** {@code panels} gives a service's, as laid at the tastes {@code guide}. */
    QuadratureGrid(
            UsageTastes guide,
            IntFunction<QuadraturePanels> panels,
            UsageTastes tastes,
            List<SatiationRange> spans,
            QuadratureAccuracy accuracy) {
        for (int s = 0; s < 2; s++) {
            axes[s] = spans.get(s).point()
                    ? QuadratureAxis.at(tastes, s, spans.get(s).level(tastes.slope()[s]))
                    : panels.apply(s).axis(tastes);
        }
        outer = spans.get(1).point() && !spans.get(0).point() ? 1 : 0;
        inner = 1 - outer;
        plane = !spans.get(outer).point();
        point = spans.get(inner).point();
        rho = tastes.rho();
        residual = tastes.residual();
        this.guide = guide;
        radius = accuracy.reach(accuracy.growing() ? Math.max(guide.sigma()[0], guide.sigma()[1]) : 0);
        weight = new double[axes[inner].size()];
        logDensity = (plane ? 0 : logDensity(tastes, outer, axes[outer].z()[0], 1))
                + (point
                        ? logDensity(
                                tastes,
                                inner,
                                (axes[inner].z()[0] - rho * axes[outer].z()[0]) / residual,
                                residual)
                        : 0);
    }

    /** Other rows across the same nodes of a plane. Where their own weights are 1, a row's weights are densities in its z. */
    QuadratureGrid(QuadratureGrid whole, QuadratureAxis rows) {
        outer = whole.outer;
        inner = whole.inner;
        axes[outer] = rows;
        axes[inner] = whole.axes[inner];
        plane = whole.plane;
        point = whole.point;
        rho = whole.rho;
        residual = whole.residual;
        radius = whole.radius;
        guide = whole.guide;
        weight = new double[whole.weight.length];
        logDensity = whole.logDensity;
    }

    /** For a household of which nothing is known but its covariates. */
    public static QuadratureGrid of(PlanChoice choice, QuadratureAccuracy accuracy) {
        return new QuadratureGrid(
                List.of(choice),
                choice.tastes(),
                SatiationRange.unknown(choice.tastes().services()),
                accuracy,
                -1);
    }

    private double logDensity(UsageTastes tastes, int service, double z, double spread) {
        return service >= tastes.services()
                ? 0
                : -z * z / 2
                        - Normal.LOG_ROOT_TWO_PI
                        - Portable.log(
                                spread * tastes.sigma()[service] * axes[service].a()[0]);
    }

    public QuadratureAxis axis(int service) {
        return axes[service];
    }

    public int rows() {
        return axes[outer].size();
    }

    /** A service's node at place m of the current row. */
    public int node(int service, int m) {
        return service == outer ? row : m;
    }

    public void visit(int n) {
        row = n;
        double z = axes[outer].z()[n];
        double[] along = axes[inner].z();
        centre = rho * z;
        from = 0;
        to = along.length;
        if (point) {
            weight[0] = 1;
            return;
        }
        head = -Normal.LOG_ROOT_TWO_PI - Portable.log(residual);
        if (plane) {
            head += Portable.log(axes[outer].weight()[n]) - z * z / 2 - Normal.LOG_ROOT_TWO_PI;
            // The corners beyond this ellipse hold no mass. It is the guide's, so a finite difference keeps its nodes.
            double laid = axes[outer].laid()[n];
            double reach = guide.residual() * Math.sqrt(Math.max(0, radius * radius - laid * laid));
            from = QuadratureAxis.firstAbove(axes[inner].laid(), guide.rho() * laid - reach);
            to = QuadratureAxis.firstAbove(axes[inner].laid(), guide.rho() * laid + reach);
        }
        double[] rule = axes[inner].weight();
        double curve = -0.5 / (residual * residual);
        for (int m = from; m < to; m++) {
            double gap = along[m] - centre;
            weight[m] = rule[m] * Portable.exp(head + curve * gap * gap);
        }
    }

    /** Finite even where the weight underflows. */
    double logWeight(int m) {
        double gap = (axes[inner].z()[m] - centre) / residual;
        return point ? 0 : Portable.log(axes[inner].weight()[m]) + head - gap * gap / 2;
    }
}
