package dev.marketloop.models.lockin;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Roots;
import org.ejml.data.DMatrixRMaj;

/**
 * The mixed regime at a travel cost of 1, where everything follows from the locking firm's share x of free consumers.
 *
 * @param b the consumers' believed discount factor
 * @param f the firms'
 * @param derivative the derivative of the quadratic (3) at its root x
 */
record MixedRegime(double b, double f, double x, double derivative) {
    /** The formulas are singular at a discount factor of 1, so searches stop here. */
    static final double NEARLY_ONE = 1 - 1e-12;

    static MixedRegime at(double b, double f) {
        double constant = -(1 - f) * (3 - b - 2 * f);
        double linear = 2 * (1 - f) * (3 - 2 * b - 2 * f);
        double square = b * (1 - 3 * f) + 2 * f * (2 - f);
        double derivative = Math.sqrt(linear * linear - 4 * square * constant);
        // Each form of the root is free of cancellation on its own side.
        return new MixedRegime(
                b,
                f,
                linear >= 0 ? -2 * constant / (linear + derivative) : (derivative - linear) / (2 * square),
                derivative);
    }

    /** Equation (4). */
    double price(int firm) {
        return firm == 0 ? 2 * (1 - b) * x * (1 - f + f * x) / (1 - f) : 2 * (1 - x) * (1 - f * (1 - x));
    }

    double firmValue(int firm) {
        return firm == 0 ? 2 * (1 - b) * x * x / ((1 - f) * (1 - f)) : 2 * (1 - x) * (1 - x);
    }

    /** (u1 − u2) / 2C: what the locked contract's future adds to its share, prices aside. */
    double lead() {
        return 3 * x - 1.5 + f * (1 - x) * (1 - x) + f * x * x / (1 - f);
    }

    /** By how many standard errors this lead falls short of an estimated one, given the covariance of C, b and that lead. */
    double shortfall(double estimated, DMatrixRMaj covariance) {
        double[] gradient = {0, -leadByB(), 1};
        return (estimated - lead()) / Math.sqrt(Matrices.dot(gradient, Matrices.times(covariance, gradient)));
    }

    double leadByB() {
        return -leadByShare() * ((1 - f) * (1 - 4 * x) + (1 - 3 * f) * x * x) / derivative;
    }

    double leadByF() {
        double quadraticByF = (5 - b - 4 * f) + (4 * b + 8 * f - 10) * x + (4 - 3 * b - 4 * f) * x * x;
        return (1 - x) * (1 - x) + x * x / ((1 - f) * (1 - f)) - leadByShare() * quadraticByF / derivative;
    }

    private double leadByShare() {
        return 3 - 2 * f * (1 - x) + 2 * f * x / (1 - f);
    }

    /** The lead rises in f up to this point, and falls from there to 0 at f = 1. */
    static MixedRegime peak(double b) {
        return at(b, Roots.crossing(f -> at(b, f).leadByF(), 0, NEARLY_ONE));
    }
}
