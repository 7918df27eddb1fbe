package dev.marketloop.models.choice.estimate;

import dev.marketloop.models.choice.data.Nests;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * A {@link PersonLikelihood} with nests. An alternative has a branch in each of its nests, with z = (V + ln α)/λ. A nest's inclusive value
 * I is the log-sum of its z, and a branch has the log probability z − I + λI − T, where T is the log-sum of every λI. The alternatives
 * that stand alone share a nest whose λ is 1. Each λ and α is the same in all lanes.
 */
final class NestedHistory extends PersonLikelihood {
    /** A branch, or a nest. */
    private final class Node {
        /** z, or λI. */
        final double[] value = new double[logs.length];

        /** Its probability among its siblings. */
        final double[] chance = new double[logs.length];

        /** A branch's log probability, or a nest's I. */
        final double[] level = new double[logs.length];

        /** The choices that fall to it. */
        final double[] count = new double[logs.length];

        final List<Node> branches = new ArrayList<>();

        /** The gradient of its value, and later of the log of its chance. */
        double[][] slope = {};

        // Its nest's: the coefficient of ln λ or -1, and λ.
        int coordinate;
        double lambda;

        // A branch's: its alternative, its nest, and its turn among that alternative's nests.
        int alternative;
        int nest;
        int turn;

        double[][] slope() {
            slope = slope.length == 0 ? new double[size][logs.length] : slope;
            return slope;
        }
    }

    private final NestedKernel kernel;
    private final int size;
    private final int linear;
    private final List<Node> pool = new ArrayList<>();
    private final List<Node> nests = new ArrayList<>();
    private final List<Node> branches = new ArrayList<>();
    private final double[] top;
    private final double[] work;
    private final double[] weight;
    private final double[] residual;
    private final double[] byInclusive;
    private final double[][] mean;
    private Nests.Place[] places = {};

    NestedHistory(NestedKernel kernel, boolean[] varies, int width) {
        super(varies, new double[width], new double[width]);
        this.kernel = kernel;
        size = kernel.size;
        linear = kernel.design.size();
        top = new double[width];
        work = new double[width];
        weight = new double[width];
        residual = new double[width];
        byInclusive = new double[width];
        mean = new double[size][width];
    }

    private Node node(List<Node> kind, int coordinate) {
        if (pool.size() == nests.size() + branches.size()) {
            pool.add(new Node());
        }
        Node node = pool.get(nests.size() + branches.size());
        kind.add(node);
        node.branches.clear();
        node.coordinate = coordinate;
        node.lambda = coordinate < 0 ? 1 : Portable.exp(tastes[coordinate][0]);
        Lanes.fill(node.count, 0);
        return node;
    }

    /** Lays out the tree of these entries, whose columns begin at {@code from}, with its probabilities. */
    private void open(int count, IntUnaryOperator entry, double[] values, int from) {
        nests.clear();
        branches.clear();
        places = new Nests.Place[count];
        for (int j = 0; j < count; j++) {
            places[j] = kernel.nests.of(kernel.design.rows[entry.applyAsInt(j)]);
            index(work, values, from + j * linear, linear);
            double[] allocations = logAllocations(j);
            for (int turn = 0; turn < allocations.length; turn++) {
                Node branch = node(branches, places[j].lambdas()[turn]);
                branch.alternative = j;
                branch.turn = turn;
                branch.nest = 0;
                while (branch.nest < nests.size() && nests.get(branch.nest).coordinate != branch.coordinate) {
                    branch.nest++;
                }
                (branch.nest < nests.size() ? nests.get(branch.nest) : node(nests, branch.coordinate))
                        .branches.add(branch);
                Lanes.fill(branch.value, allocations[turn] / branch.lambda);
                Lanes.addRow(branch.value, 1 / branch.lambda, work);
            }
        }
        for (Node nest : nests) {
            logSum(nest.level, nest.branches);
            set(nest.value, nest.lambda, nest.level);
        }
        logSum(top, nests);
    }

    private double[] logAllocations(int alternative) {
        return NestedKernel.logAllocations(places[alternative], k -> tastes[k][0]);
    }

    /** Of the siblings' values. It fills their chances too. */
    private void logSum(double[] into, List<Node> siblings) {
        set(into, 1, siblings.get(0).value);
        if (siblings.size() == 1) {
            Lanes.fill(siblings.get(0).chance, 1);
            return;
        }
        for (Node node : siblings) {
            Lanes.raise(into, node.value);
        }
        Lanes.fill(weight, 0);
        for (Node node : siblings) {
            set(work, 1, node.value);
            Lanes.addRow(work, -1, into);
            Lanes.exp(node.chance, work);
            Lanes.addRow(weight, 1, node.chance);
        }
        for (int i = 0; i < into.length; i++) {
            into[i] += Portable.log(weight[i]);
        }
        Lanes.invert(weight, weight);
        for (Node node : siblings) {
            Lanes.multiply(node.chance, node.chance, weight);
        }
    }

    private static void set(double[] into, double factor, double[] row) {
        Lanes.fill(into, 0);
        Lanes.addRow(into, factor, row);
    }

    @Override
    void accumulate(People.Person person, boolean derivatives) {
        clear(derivatives);
        double[] values = kernel.gaps().values;
        for (int s : person.situations()) {
            int first = kernel.design.starts[s];
            double[] chosen = new double[kernel.design.starts[s + 1] - first];
            open(chosen.length, j -> first + j, values, first * linear);
            double all = 0;
            for (int j = 0, b = 0; j < chosen.length; b += places[j++].lambdas().length) {
                chosen[j] = person.chosen(kernel.design, first + j);
                all += chosen[j];
                if (chosen[j] != 0) {
                    choose(branches.subList(b, b + places[j].lambdas().length), chosen[j]);
                }
            }
            if (derivatives) {
                for (Node nest : nests) {
                    differentiate(nest, all, values, first * linear);
                }
                centre(nests);
                for (Node nest : nests) {
                    addOuter(all, nest.chance, nest.slope);
                }
                for (int j = 0, b = 0; j < chosen.length; b += places[j++].lambdas().length) {
                    if (chosen[j] != 0 && places[j].lambdas().length > 1) {
                        addDoubt(branches.subList(b, b + places[j].lambdas().length), chosen[j]);
                    }
                }
            }
        }
    }

    /** Adds an alternative's choices, and shares them among its branches by their probabilities. */
    private void choose(List<Node> own, double choices) {
        for (int b = 0; b < own.size(); b++) {
            Node branch = own.get(b);
            Node nest = nests.get(branch.nest);
            for (int i = 0; i < work.length; i++) {
                branch.level[i] = branch.value[i] - nest.level[i] + (nest.value[i] - top[i]);
                work[i] = b == 0 ? branch.level[i] : Portable.logSum(work[i], branch.level[i]);
            }
        }
        Lanes.addRow(logs, choices, work);
        for (Node branch : own) {
            for (int i = 0; i < work.length; i++) {
                branch.count[i] = own.size() == 1 ? choices : choices * Portable.exp(branch.level[i] - work[i]);
            }
            Lanes.addRow(nests.get(branch.nest).count, 1, branch.count);
        }
    }

    /** Adds all of a nest's terms but those from T's curvature in λI. */
    private void differentiate(Node nest, double all, double[] values, int from) {
        // The log likelihood's derivatives by λI, and by I.
        set(residual, -all, nest.chance);
        Lanes.addRow(residual, 1, nest.count);
        set(byInclusive, nest.lambda, residual);
        Lanes.addRow(byInclusive, -1, nest.count);
        for (Node branch : nest.branches) {
            double[][] slope = branch.slope();
            for (int k = 0; k < size; k++) {
                Lanes.fill(slope[k], k < linear ? values[from + branch.alternative * linear + k] / nest.lambda : 0);
            }
            // And by z.
            Lanes.multiply(weight, byInclusive, branch.chance);
            Lanes.addRow(weight, 1, branch.count);
            addAllocations(branch);
            if (nest.coordinate >= 0) {
                // Any other second derivative of z is by ln λ, and is minus the first.
                set(slope[nest.coordinate], -1, branch.value);
                addCross(nest.coordinate, slope, branch.value);
            }
            for (int k = 0; k < size; k++) {
                Lanes.addProduct(gradient[k], 1, weight, slope[k]);
            }
        }
        centre(nest.branches);
        for (int k = 0; k < size; k++) {
            set(nest.slope()[k], nest.lambda, mean[k]);
        }
        if (nest.coordinate >= 0) {
            Lanes.addRow(nest.slope[nest.coordinate], 1, nest.value);
            Lanes.addProduct(gradient[nest.coordinate], 1, residual, nest.value);
            set(weight, -nest.lambda, residual);
            addCross(nest.coordinate, mean, nest.level);
        }
        for (int b = 0; nest.branches.size() > 1 && b < nest.branches.size(); b++) {
            Lanes.multiply(weight, byInclusive, nest.branches.get(b).chance);
            addOuter(-1, weight, nest.branches.get(b).slope);
        }
    }

    /** The first and second derivatives of a branch's ln α. */
    private void addAllocations(Node branch) {
        int first = places[branch.alternative].allocations();
        double[] shares = logAllocations(branch.alternative);
        for (int a = 0; a < shares.length - 1; a++) {
            shares[a] = Portable.exp(shares[a]);
            Lanes.fill(branch.slope[first + a], ((a == branch.turn ? 1 : 0) - shares[a]) / branch.lambda);
            for (int b = 0; b <= a; b++) {
                Lanes.addRow(
                        information[first + a][first + b],
                        shares[a] * ((a == b ? 1 : 0) - shares[b]) / branch.lambda,
                        weight);
            }
        }
    }

    /** Takes from the siblings' slopes their mean, which it leaves in {@link #mean}. */
    private void centre(List<Node> siblings) {
        for (int k = 0; k < size; k++) {
            Lanes.fill(mean[k], 0);
            for (Node node : siblings) {
                Lanes.addProduct(mean[k], 1, node.chance, node.slope[k]);
            }
            for (Node node : siblings) {
                Lanes.addRow(node.slope[k], -1, mean[k]);
            }
        }
    }

    /** The information that is lost by not seeing through which nest an alternative was chosen: the variance of its branches' scores. */
    private void addDoubt(List<Node> own, double choices) {
        for (int k = 0; k < size; k++) {
            Lanes.fill(mean[k], 0);
            for (Node branch : own) {
                Lanes.addRow(branch.slope[k], 1, nests.get(branch.nest).slope[k]);
                Lanes.addProduct(mean[k], 1 / choices, branch.count, branch.slope[k]);
            }
            for (Node branch : own) {
                Lanes.addRow(branch.slope[k], -1, mean[k]);
            }
        }
        own.forEach(branch -> addOuter(-1, branch.count, branch.slope));
    }

    private void addOuter(double factor, double[] by, double[][] vector) {
        for (int k = 0; k < size; k++) {
            Lanes.multiply(work, by, vector[k]);
            for (int l = 0; l <= k && (work.length > 1 || work[0] != 0); l++) {
                if (work.length == 1) {
                    // With fixed tastes, a call for each number would take most of the time.
                    information[k][l][0] += work[0] * vector[l][0] * factor;
                } else {
                    Lanes.addProduct(information[k][l], factor, work, vector[l]);
                }
            }
        }
    }

    /** Adds weight · (e v' + v e' + corner · e e'), where e is the coordinate's unit vector. */
    private void addCross(int coordinate, double[][] vector, double[] corner) {
        for (int k = 0; k < size; k++) {
            Lanes.addProduct(information(coordinate, k), k == coordinate ? 2 : 1, weight, vector[k]);
        }
        Lanes.addProduct(information[coordinate][coordinate], 1, weight, corner);
    }

    @Override
    public void predict(Offer offer, double[] weights, Prediction sum) {
        open(offer.entries().length, j -> offer.entries()[j], offer.differenced(), 0);
        if (offer.money() != null) {
            addSurplus(offer, top, weights, sum);
        }
        for (Node branch : branches) {
            Lanes.multiply(branch.count, branch.chance, nests.get(branch.nest).chance);
            sum.probabilities[branch.alternative] += Lanes.dot(branch.count, weights);
        }
        double[][] changes = offer.changes();
        for (int b = 0; changes != null && b < branches.size(); b++) {
            Node pushed = branches.get(b);
            index(weight, changes[pushed.alternative], 0, linear);
            Lanes.multiply(weight, weight, weights);
            sum.response[pushed.alternative][pushed.alternative] += Lanes.dot(weight, pushed.count) / pushed.lambda;
            Lanes.multiply(work, weight, pushed.chance);
            Lanes.multiply(weight, weight, pushed.count);
            for (Node branch : branches) {
                sum.response[branch.alternative][pushed.alternative] += (branch.nest == pushed.nest
                                ? (1 - 1 / pushed.lambda) * Lanes.dot(work, branch.count)
                                : 0)
                        - Lanes.dot(weight, branch.count);
            }
        }
    }
}
