package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.GaussLegendre;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The quadrature panels of one service. Panels end at every plan's kinks and at every half standard deviation. Each gets the fewest
 * Gauss nodes that its mass calls for: the rule's error falls geometrically, at a rate set by how near the panel lies to
 * a pole of the logit, which is where two leading plans' utilities differ by iπ.
 */
public final class QuadraturePanels {
    private static final double WIDTH = 0.5;
    private static final double FURTHEST = 40;
    private static final double LARGEST_LOG = 300;
    /** No panel needs a relative error below exp(−this). */
    private static final double MOST_NEEDED = 26;

    private static final int MOST_NODES = 256;
    private static final double[] LOGS =
            IntStream.range(0, MOST_NODES).mapToDouble(Portable::log).toArray();
    /** Where the other service is looked at, in standard deviations, to see which plans can lead. */
    private static final double[] PROBES = {-6, -1, 0.5, 1.5, 2.5, 3.5, 4.5, 6.5};

    /** The level {@code base} + b·{@code price}, which lies z standard deviations from the centre. */
    private record Edge(double z, double base, double price) {}

    private final List<PlanChoice> worlds;
    private final UsageTastes tastes;
    private final int service;
    private final QuadratureAccuracy accuracy;
    private final int rare;
    private final boolean line;
    private final double centre;
    private final double spread;
    private final double tilt;
    private final double[] probes;
    /** By world, probe and plan: the utility from all but this service. */
    private final double[][][] rest;

    private final List<Edge> edges = new ArrayList<>();

    /** Each panel's nodes. */
    private final int[] counts;

    /**
     * @param worlds one household before each menu that will be integrated on these nodes
     * @param rare a plan of the first world whose tiny probability multiplies the integrand, or −1
     */
    QuadraturePanels(
            List<PlanChoice> worlds, List<SatiationRange> spans, int service, QuadratureAccuracy accuracy, int rare) {
        this.worlds = worlds;
        this.service = service;
        this.accuracy = accuracy;
        tastes = worlds.get(0).tastes();
        int other = 1 - service;
        line = spans.get(other).point();
        this.rare = line ? rare : -1;
        double otherTop = tastes.standardised(other, spans.get(other).level(tastes.slope()[other]));
        centre = tastes.mean()[service] + (line ? tastes.rho() * tastes.sigma()[service] * otherTop : 0);
        spread = tastes.sigma()[service] * (line ? tastes.residual() : 1);
        tilt = accuracy.growing() ? spread : 0;
        probes = line
                ? new double[] {otherTop}
                : Arrays.stream(PROBES)
                        .map(z -> Math.min(z, otherTop))
                        .distinct()
                        .toArray();
        rest = new double[worlds.size()][probes.length][];
        for (int w = 0; w < rest.length; w++) {
            for (int p = 0; p < probes.length; p++) {
                rest[w][p] =
                        worlds.get(w).surpluses(other, level(tastes.mean()[other] + tastes.sigma()[other] * probes[p]));
                for (int j = 0; j < rest[w][p].length; j++) {
                    rest[w][p][j] += worlds.get(w).fixed(j);
                }
            }
        }
        split(spans.get(service));
        counts = new int[edges.size() - 1];
        double[][] below = surpluses(edges.get(0));
        for (int i = 0; i < counts.length; i++) {
            double[][] above = surpluses(edges.get(i + 1));
            counts[i] = accuracy.multiple()
                    * nodes(edges.get(i).z(), edges.get(i + 1).z(), below, above);
            below = above;
        }
    }

    private static double level(double log) {
        return Portable.exp(Math.max(-LARGEST_LOG, Math.min(LARGEST_LOG, log)));
    }

    private Edge edge(double base, double price) {
        return new Edge((Portable.log(base + tastes.slope()[service] * price) - centre) / spread, base, price);
    }

    private Edge step(double z) {
        return new Edge(z, level(centre + spread * z), 0);
    }

    private void split(SatiationRange span) {
        Edge top = edge(span.base(), span.price());
        double high = Math.min(FURTHEST, accuracy.reach(tilt));
        top = top.z() < high ? top : step(high);
        // However far into the tail a bill's limit lies, the mass just below it counts.
        double peak = Math.min(0, top.z());
        double low = Math.max(peak - FURTHEST, Math.min(peak - 1, -accuracy.reach(0)));
        double first = Math.floor(low / WIDTH) * WIDTH;
        for (int k = 0; k <= 4 * FURTHEST + 1 && first + k * WIDTH < top.z(); k++) {
            edges.add(step(first + k * WIDTH));
        }
        for (PlanChoice world : worlds) {
            for (Offer offer : world.offers()) {
                Tariff tariff = offer.tariff(service);
                for (Edge kink : List.of(edge(tariff.allowance(), 0), edge(tariff.allowance(), tariff.price()))) {
                    if (kink.z() > first && kink.z() < top.z() && !edges.contains(kink)) {
                        edges.add(kink);
                    }
                }
            }
        }
        edges.add(top);
        edges.sort(Comparator.comparingDouble(Edge::z));
    }

    /** The nodes, with the kinks where they lie at these tastes. Nearby tastes get the same panels, and so smooth differences. */
    QuadratureAxis axis(UsageTastes actual) {
        int size = 0;
        for (int count : counts) {
            size += count == 0 ? 0 : count / pieces(count) * pieces(count);
        }
        QuadratureAxis axis =
                new QuadratureAxis(new double[size], new double[size], new double[size], new double[size]);
        double sigma = actual.sigma()[service];
        double from = log(edges.get(0), actual);
        int n = 0;
        for (int i = 0; i < counts.length; i++) {
            double to = log(edges.get(i + 1), actual);
            int pieces = pieces(counts[i]);
            double low = edges.get(i).z();
            double stride = (edges.get(i + 1).z() - low) / (2 * pieces);
            for (int piece = 0; piece < pieces; piece++) {
                GaussLegendre rule = GaussLegendre.of(counts[i] / pieces);
                double half = (to - from) / (2 * pieces);
                for (int k = 0; k < rule.nodes().length; k++, n++) {
                    double log = from + half * (2 * piece + 1 + rule.nodes()[k]);
                    axis.laid()[n] = low + stride * (2 * piece + 1 + rule.nodes()[k]);
                    axis.a()[n] = Portable.exp(log);
                    axis.z()[n] = (log - actual.mean()[service]) / sigma;
                    axis.weight()[n] = Math.max(0, half) * rule.weights()[k] / sigma;
                }
            }
            from = to;
        }
        return axis;
    }

    private static int pieces(int nodes) {
        return (nodes + GaussLegendre.MOST - 1) / GaussLegendre.MOST;
    }

    private double log(Edge edge, UsageTastes actual) {
        return Portable.log(edge.base() + actual.slope()[service] * edge.price());
    }

    private double[][] surpluses(Edge edge) {
        double[][] surpluses = new double[worlds.size()][];
        Arrays.setAll(
                surpluses, w -> worlds.get(w).surpluses(service, edge.base() + tastes.slope()[service] * edge.price()));
        return surpluses;
    }

    /** {@code need} is minus the log of the relative error that a panel may have. */
    private int nodes(double low, double high, double[][] below, double[][] above) {
        if (!(high > low)) {
            return 0;
        }
        double nearest = Math.max(low, Math.min(high, 0));
        double need = accuracy.depth()
                - nearest * nearest / 2
                + tilt * Math.max(0, high)
                + Portable.log(high - low)
                - Normal.LOG_ROOT_TWO_PI;
        if (rare >= 0) {
            need += logBound(below[0], above[0]);
            if (need < -MOST_NEEDED) {
                return 0;
            }
        }
        double rate = (high - low) / 2 * ((Math.abs(nearest) + 1.5) / (line ? 1 : tastes.residual()) + spread);
        double nodes = smooth(rate, Math.min(MOST_NEEDED, need));
        // Utility is nearly linear in a, so in ln a it is steeper at the panel's top than on average.
        double hessian = 1 + spread * (high - low) / 2;
        for (int p = 0; p < Math.max(1, probes.length - 1); p++) {
            int next = Math.min(p + 1, probes.length - 1);
            double own = Math.min(MOST_NEEDED, need - (line ? 0 : remoteness(p, next, (low + high) / 2)));
            for (int w = 0; own > 0 && w < rest.length; w++) {
                double pole = nearestPole(below[w], above[w], rest[w][p], rest[w][next], hessian, w == 0 ? rare : -1);
                nodes = Math.max(nodes, own / (2 * Portable.log(Math.sqrt(pole) + Math.sqrt(pole - 1))));
            }
        }
        return (int) Math.ceil(Math.min(MOST_NODES, nodes));
    }

    /** The nodes for exp(rate·x) on [−1, 1], whose error with n of them is about (e·rate/4n)²ⁿ. */
    private static int smooth(double rate, double need) {
        int nodes = 1;
        double logRate = Portable.log(Math.E * rate / 4);
        while (nodes < MOST_NODES && 2 * nodes * (LOGS[nodes] - logRate) < need) {
            nodes += 1 + nodes / 8;
        }
        return nodes;
    }

    /** Minus the log of the other service's density between two probes, at its highest. */
    private double remoteness(int probe, int next, double z) {
        double mean = tastes.rho() * z;
        double gap =
                Math.max(0, Math.max(probe == 0 ? 0 : probes[probe] - mean, mean - probes[next])) / tastes.residual();
        return gap * gap / 2 - (accuracy.growing() ? tastes.sigma()[1 - service] * Math.max(0, probes[probe]) : 0);
    }

    /** The most that the rare plan's log probability is at the panel's ends. */
    private double logBound(double[] below, double[] above) {
        double[] others = rest[0][0];
        double bound = 0;
        for (int j = 0; j < below.length; j++) {
            bound = Math.min(
                    bound, others[rare] - others[j] + Math.max(below[rare] - below[j], above[rare] - above[j]));
        }
        return bound;
    }

    /** The squared semi-major axis of the largest ellipse round the panel, in half-widths, that holds no pole. */
    private static double nearestPole(
            double[] below, double[] above, double[] near, double[] far, double hessian, int rare) {
        int leader = 0;
        double lead = Double.NEGATIVE_INFINITY;
        for (int j = 0; j < below.length; j++) {
            double utility = below[j] + above[j] + near[j] + far[j];
            if (utility > lead) {
                lead = utility;
                leader = j;
            }
        }
        double closest = 1e-12;
        for (int j = 0; j < below.length; j++) {
            double low = below[j] - below[leader];
            double high = above[j] - above[leader];
            double rate = hessian * Math.abs(high - low) / 2;
            double atNear = near[j] - near[leader];
            double atFar = far[j] - far[leader];
            double behind = j == rare ? 0 : -(low + high) / 2 - (atNear > atFar ? atNear : atFar);
            double gap = behind > rate ? behind : rate;
            double closeness = rate * rate / (gap * gap + Math.PI * Math.PI);
            closest = closeness > closest ? closeness : closest;
        }
        return 1 / closest;
    }
}
