package dev.marketloop.models.tariffs.economics;

import java.util.function.DoubleUnaryOperator;

/** A mass over plans and nodes, summed onto each service's axis. Surplus, usage and bills are sums over services, so that is enough. */
public final class Marginals {
    private final QuadratureGrid grid;
    private final double[][][] sums;

    public Marginals(QuadratureGrid grid, int plans) {
        this.grid = grid;
        sums = new double[2][][];
        // Row by row, which is several times faster than the JVM's own two-dimensional allocation.
        for (int s = 0; s < 2; s++) {
            sums[s] = new double[plans][];
            for (int j = 0; j < plans; j++) {
                sums[s][j] = new double[grid.axis(s).size()];
            }
        }
    }

    double[] of(int service, int plan) {
        return sums[service][plan];
    }

    public double total(int plan) {
        double total = 0;
        for (double mass : sums[grid.outer][plan]) {
            total += mass;
        }
        return total;
    }

    /** The integral of a function of one service's satiation level under a plan's mass. */
    public double integral(int service, int plan, DoubleUnaryOperator function) {
        double[] a = grid.axis(service).a();
        double[] mass = sums[service][plan];
        double total = 0;
        for (int n = 0; n < a.length; n++) {
            total += mass[n] * function.applyAsDouble(a[n]);
        }
        return total;
    }
}
