package dev.marketloop.dynamics;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/**
 * The polynomials of one degree in some shares that add up to at most 1, and the nodes at which they are fitted by least squares.
 *
 * <p>The basis is Bernstein's but for scale: the monomials of exactly that degree in the shares and their remainder. The nodes are a
 * lattice that treats all of those alike, so that a symmetric game has a symmetric solution.
 */
public final class SimplexBasis {
    /** How far the lattice keeps from the faces, in its own steps. */
    private static final double INSET = 0.25;

    private static final Map<List<Integer>, SimplexBasis> MADE = new ConcurrentHashMap<>();

    private final int shares;
    private final int degree;
    // The monomials of every degree up to this one, lowest first. Each is an earlier one times a variable.
    private final int[] parent;
    private final int[] variable;
    /** Where those of the last degree but one begin, and how many they are. */
    private final int lower;

    private final int lowerCount;
    // By variable and lower monomial: the basis function whose derivative that is, and its exponent there.
    private final int[] raised;
    private final int[] exponent;

    private final double[][] nodes;
    /** From values at the nodes to coefficients. */
    private final DMatrixRMaj projection;

    private SimplexBasis(int shares, int degree) {
        this.shares = shares;
        this.degree = degree;
        List<List<Integer>> all = new ArrayList<>();
        for (int total = 0; total <= degree; total++) {
            all.addAll(compositions(total, shares + 1));
        }
        Map<List<Integer>, Integer> places = new HashMap<>();
        all.forEach(powers -> places.put(powers, places.size()));
        parent = new int[all.size()];
        variable = new int[all.size()];
        for (int m = 1; m < parent.length; m++) {
            while (all.get(m).get(variable[m]) == 0) {
                variable[m]++;
            }
            parent[m] = places.getOrDefault(shifted(all.get(m), variable[m], -1), 0);
        }
        int size = size(shares, degree);
        int top = all.size() - size;
        lowerCount = size(shares, degree - 1);
        lower = top - lowerCount;
        raised = new int[(shares + 1) * lowerCount];
        exponent = new int[raised.length];
        for (int at = 0; at < raised.length; at++) {
            List<Integer> powers = shifted(all.get(lower + at % lowerCount), at / lowerCount, 1);
            raised[at] = places.getOrDefault(powers, 0) - top;
            exponent[at] = powers.get(at / lowerCount);
        }

        nodes = lattice(shares, degree);
        DMatrixRMaj design = new DMatrixRMaj(nodes.length, size);
        double[] monomials = workspace();
        for (int node = 0; node < nodes.length; node++) {
            fill(nodes[node], monomials, parent.length);
            System.arraycopy(monomials, top, design.data, node * size, size);
        }
        // R⁻¹Q', as the normal equations would lose too many digits.
        var qr = DecompositionFactory_DDRM.qr(nodes.length, size);
        qr.decompose(design);
        DMatrixRMaj triangle = qr.getR(null, true);
        projection = CommonOps_DDRM.transpose(qr.getQ(null, true), null);
        TriangularSolver_DDRM.solveU(triangle.data, 0, size, size, projection.data, 0, nodes.length, nodes.length);
    }

    /** The degree must be from 1 to about 16, beyond which the fit loses its digits. */
    public static SimplexBasis of(int shares, int degree) {
        return MADE.computeIfAbsent(List.of(shares, degree), key -> new SimplexBasis(shares, degree));
    }

    /** The number of basis functions. */
    public static int size(int shares, int degree) {
        long size = 1;
        for (int k = 1; k <= shares; k++) {
            size = size * (degree + k) / k;
        }
        return Math.toIntExact(size);
    }

    public int degree() {
        return degree;
    }

    public int nodes() {
        return nodes.length;
    }

    /** Its shares, which must not be changed. */
    public double[] node(int node) {
        return nodes[node];
    }

    /** Scratch space for {@link #moveTo}. */
    public double[] workspace() {
        return new double[parent.length + shares + 1];
    }

    /** The polynomial nearest to the nodes' values, which begin at {@code from}. It is held as its partial derivatives' coefficients. */
    public double[] fit(double[] values, int from) {
        double[] coefficients = new double[projection.numRows];
        for (int m = 0; m < coefficients.length; m++) {
            coefficients[m] = dot(projection.data, m * nodes.length, values, from, nodes.length);
        }
        double[] polynomial = new double[raised.length];
        for (int at = 0; at < raised.length; at++) {
            polynomial[at] = exponent[at] * coefficients[raised[at]];
        }
        return polynomial;
    }

    /** Readies the workspace for any number of polynomials at this state. */
    public void moveTo(double[] state, double[] workspace) {
        fill(state, workspace, lower + lowerCount);
    }

    /** A polynomial's value at the workspace's state. {@code gradient} gets its derivatives by each share, taken from the remainder. */
    public double value(double[] polynomial, double[] workspace, double[] gradient) {
        double byRemainder = dot(polynomial, shares * lowerCount, workspace, lower, lowerCount);
        // Euler's theorem gives a homogeneous function from its derivatives.
        double sum = byRemainder;
        for (int k = 0; k < shares; k++) {
            gradient[k] = dot(polynomial, k * lowerCount, workspace, lower, lowerCount) - byRemainder;
            sum += gradient[k] * workspace[parent.length + k];
        }
        return sum / degree;
    }

    private void fill(double[] state, double[] workspace, int count) {
        int first = parent.length;
        double remainder = 1;
        for (int k = 0; k < shares; k++) {
            workspace[first + k] = state[k];
            remainder -= state[k];
        }
        workspace[first + shares] = remainder;
        workspace[0] = 1;
        for (int m = 1; m < count; m++) {
            workspace[m] = workspace[parent[m]] * workspace[first + variable[m]];
        }
    }

    /** In four running sums, which a processor adds side by side. */
    private static double dot(double[] a, int fromA, double[] b, int fromB, int length) {
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        int i = 0;
        for (; i + 3 < length; i += 4) {
            first += a[fromA + i] * b[fromB + i];
            second += a[fromA + i + 1] * b[fromB + i + 1];
            third += a[fromA + i + 2] * b[fromB + i + 2];
            fourth += a[fromA + i + 3] * b[fromB + i + 3];
        }
        for (; i < length; i++) {
            first += a[fromA + i] * b[fromB + i];
        }
        return first + second + (third + fourth);
    }

    /** The coarsest lattice with two nodes for each basis function. */
    private static double[][] lattice(int shares, int degree) {
        int steps = degree;
        while (size(shares, steps) < 2 * size(shares, degree)) {
            steps++;
        }
        double whole = steps + (shares + 1) * INSET;
        return compositions(steps, shares + 1).stream()
                .map(counts -> counts.stream()
                        .limit(shares)
                        .mapToDouble(count -> (count + INSET) / whole)
                        .toArray())
                .toArray(double[][]::new);
    }

    /** Every way to write the total as an ordered sum of this many whole numbers. */
    private static List<List<Integer>> compositions(int total, int parts) {
        if (parts == 1) {
            return List.of(List.of(total));
        }
        List<List<Integer>> all = new ArrayList<>();
        for (int last = 0; last <= total; last++) {
            for (List<Integer> head : compositions(total - last, parts - 1)) {
                List<Integer> whole = new ArrayList<>(head);
                whole.add(last);
                all.add(whole);
            }
        }
        return all;
    }

    private static List<Integer> shifted(List<Integer> powers, int variable, int by) {
        Integer[] moved = powers.toArray(Integer[]::new);
        moved[variable] += by;
        return Arrays.asList(moved);
    }
}
