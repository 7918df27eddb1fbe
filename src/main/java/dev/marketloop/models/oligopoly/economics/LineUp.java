package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.demand.ProfitScan;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;

/**
 * The active firms of one market, their demand (equation 2) and their first-order conditions (equation 3), with
 * derivatives. It is scratch space, filled and reused by one thread.
 *
 * <p>Margins are in units of utility: μ = α(p − c). With a_j = e^{u_j} for a newcomer and b = e^{stay} − 1, a customer
 * of h buys from j with probability a_j(1 + b[j = h])/D_h, where D_h = 1 + Σa + b·a_h. So every sum over customers and
 * firms folds into a few totals, and one evaluation is linear in the firms.
 */
public final class LineUp {
    /** Above this utility all weights are scaled down, so that their cubes stay finite. */
    private static final double RESCALE = 30;

    /** Profit against logit consumers has one maximum if none has log odds of buying above this at a margin of 0. */
    private static final double ONE_PEAK_APPEAL = 5.13;

    private static final double ONE_PEAK_ODDS = Portable.exp(ONE_PEAK_APPEAL);

    /** It also has one if all other consumers' odds at that margin sum to less than this for each loyal one. */
    private static final double ONE_PEAK_NEWCOMERS = 6.1;

    /** It also has one if their log odds differ by under 4.7. They differ by at most twice utility.stay. */
    private static final double ONE_PEAK_STAY = 2.3;

    public int size;
    /** Each member's number among all the market's firms. */
    public final int[] firm;
    /** A newcomer's utility at a margin of 0. */
    public final double[] utilityAtCost;

    public final double[] margin;
    /** After {@link #evaluate}: G_j, the step of the ζ map, which is 0 in equilibrium. */
    final double[] gap;

    private final int[] owner;
    private final double[] base;
    private double unattached;
    private double stay;
    private double b;
    private double outside;
    private boolean merged;

    private final double[] a;
    private final double[] inverseD;
    // n_h/D_h, n_h/D_h² and n_h/D_h³, each with its total over all customers.
    private final double[] w;
    private final double[] v;
    private final double[] t;
    private double vTotal;
    private double tTotal;
    /** Q_j / a_j. */
    private final double[] q;
    // Over the firms k of j's owner: Σ μ_k a_k, and the same weighted by v_k and by t_k.
    private final double[] ownerY;
    private final double[] ownerV;
    private final double[] ownerT;
    private double shift;
    private double inverseD0;

    public LineUp(int capacity) {
        firm = new int[capacity];
        owner = new int[capacity];
        utilityAtCost = new double[capacity];
        margin = new double[capacity];
        gap = new double[capacity];
        base = new double[capacity];
        a = new double[capacity];
        inverseD = new double[capacity];
        w = new double[capacity];
        v = new double[capacity];
        t = new double[capacity];
        q = new double[capacity];
        ownerY = new double[capacity];
        ownerV = new double[capacity];
        ownerT = new double[capacity];
    }

    /** Below this range b loses the digits that the first-order conditions need, and above it D³ overflows. */
    public static boolean solvable(double stay) {
        return stay >= -10 && stay <= 100;
    }

    /** Starts afresh, with every consumer unattached until a firm claims its base. */
    public void clear(double consumers, double stay) {
        size = 0;
        merged = false;
        unattached = consumers;
        this.stay = stay;
        b = Portable.exp(stay) - 1;
    }

    public void add(int number, int ownedBy, double installedBase, double utility) {
        for (int k = 0; k < size; k++) {
            merged |= owner[k] == ownedBy;
        }
        firm[size] = number;
        owner[size] = ownedBy;
        base[size] = installedBase;
        utilityAtCost[size] = utility;
        margin[size] = 0;
        unattached -= installedBase;
        size++;
    }

    public int owner(int j) {
        return owner[j];
    }

    int[] owners() {
        return Arrays.copyOf(owner, size);
    }

    /** A copy with its members in this order, at these margins, and evaluated. */
    LineUp reordered(int[] order, double[] margins) {
        LineUp copy = new LineUp(size);
        copy.clear(0, stay);
        for (int j : order) {
            copy.add(firm[j], owner[j], base[j], utilityAtCost[j]);
            copy.margin[copy.size - 1] = margins[j];
        }
        copy.unattached = unattached;
        copy.evaluate();
        return copy;
    }

    /**
     * Whether the profit of j's owner surely has one peak, at its rivals' prices. The bounds all follow from one fact: at a trough,
     * the buyers' probabilities of buying have a variance of at least 1/(2μ).
     */
    boolean singlePeaked(int j) {
        double rivals = outside;
        for (int k = 0; k < size; k++) {
            if (k != j && owner[k] == owner[j]) {
                return b == 0;
            }
            rivals += k == j ? 0 : a[k];
        }
        if (utilityAtCost[j] + (base[j] > 0 ? Math.max(0, stay) : 0) < ONE_PEAK_APPEAL
                || Math.abs(stay) < ONE_PEAK_STAY) {
            return true;
        }
        double weight = Portable.exp(utilityAtCost[j] - shift);
        double newcomers = unattached / rivals;
        for (int k = 0; k < size; k++) {
            newcomers += k == j ? 0 : base[k] / (rivals + b * a[k]);
        }
        return stay > 0
                && (weight * (1 + b) < ONE_PEAK_ODDS * rivals || weight * newcomers < ONE_PEAK_NEWCOMERS * base[j]);
    }

    /** Each firm's customers are one agent, and the unattached are the last. */
    ProfitScan scan() {
        double[] weights = Arrays.copyOf(base, size + 1);
        weights[size] = unattached;
        double[][] probabilities = new double[size + 1][];
        for (int h = 0; h <= size; h++) {
            double inverse = h < size ? inverseD[h] : inverseD0;
            probabilities[h] = new double[size + 1];
            for (int j = 0; j < size; j++) {
                probabilities[h][j] = a[j] * inverse * (j == h ? 1 + b : 1);
            }
            probabilities[h][size] = outside * inverse;
        }
        double[] alphas = new double[size + 1];
        Arrays.fill(alphas, 1);
        return new ProfitScan(weights, alphas, probabilities, Arrays.copyOf(margin, size));
    }

    /** Computes demand and the gaps at the current margins. */
    public void evaluate() {
        shift = 0;
        for (int j = 0; j < size; j++) {
            if (utilityAtCost[j] - margin[j] > RESCALE + shift) {
                shift = utilityAtCost[j] - margin[j];
            }
        }
        double d0 = shift == 0 ? 1 : Portable.exp(-shift);
        outside = d0;
        for (int j = 0; j < size; j++) {
            a[j] = Portable.exp(utilityAtCost[j] - margin[j] - shift);
            d0 += a[j];
        }
        inverseD0 = 1 / d0;
        double wSum = unattached * inverseD0;
        double vSum = wSum * inverseD0;
        double tSum = vSum * inverseD0;
        for (int j = 0; j < size; j++) {
            double inverse = 1 / (d0 + b * a[j]);
            inverseD[j] = inverse;
            w[j] = base[j] * inverse;
            v[j] = w[j] * inverse;
            t[j] = v[j] * inverse;
            wSum += w[j];
            vSum += v[j];
            tSum += t[j];
        }
        vTotal = vSum;
        tTotal = tSum;
        for (int j = 0; j < size; j++) {
            double y = margin[j] * a[j];
            double sumY = y;
            double sumV = y * v[j];
            double sumT = y * t[j];
            for (int k = 0; merged && k < size; k++) {
                if (k != j && owner[k] == owner[j]) {
                    double other = margin[k] * a[k];
                    sumY += other;
                    sumV += other * v[k];
                    sumT += other * t[k];
                }
            }
            ownerY[j] = sumY;
            ownerV[j] = sumV;
            ownerT[j] = sumT;
            q[j] = wSum + b * w[j];
            gap[j] = 1 + (sumY * (vSum + b * v[j]) + b * (sumV + b * v[j] * y)) / q[j] - margin[j];
        }
    }

    /** Q_j. */
    public double quantity(int j) {
        return a[j] * q[j];
    }

    /** ∂ln Q_j/∂u_k. */
    public double quantityDerivative(int j, int k) {
        return (j == k ? 1 : 0) - a[k] * overlap(j, k) / q[j];
    }

    /** Σ_k worth_k ∂Q_k/∂u_j, over Q_j: what the customers that j wins and its rivals lose are worth, for each of its own. */
    public double alongDemand(int j, double[] worth) {
        double lost = 0;
        for (int k = 0; k < size; k++) {
            lost += worth[k] * a[k] * overlap(j, k);
        }
        return worth[j] - lost / q[j];
    }

    /** The expected number of j's customers who stay. */
    public double stayers(int j) {
        return (1 + b) * a[j] * w[j];
    }

    /** Σ_h n_h ln D_h: consumer surplus in units of utility (equation 5). */
    public double logSum() {
        double sum = unattached * (shift - Portable.log(inverseD0));
        for (int j = 0; j < size; j++) {
            sum += base[j] * (shift - Portable.log(inverseD[j]));
        }
        return sum;
    }

    /** Π = Σ μ_k Q_k over an owner's firms: its variable profit times α. */
    public double ownerProfit(int ownedBy) {
        double sum = 0;
        for (int k = 0; k < size; k++) {
            sum += owner[k] == ownedBy ? margin[k] * quantity(k) : 0;
        }
        return sum;
    }

    /** ∂G_j/∂u_m, with margins held. */
    public double gapByUtility(int j, int m) {
        boolean sister = owner[j] == owner[m];
        double dVj = t[j] * (j == m ? 1 + b : 1);
        double dOverlaps = ownerY[j] * (tTotal + b * (t[m] + dVj))
                + b * (ownerT[j] + (sister ? b * margin[m] * a[m] * t[m] : 0) + b * margin[j] * a[j] * dVj);
        double weight = gap[j] + margin[j] - 1 + (sister ? margin[m] : 0);
        return a[m] * (weight * overlap(j, m) - 2 * dOverlaps) / q[j];
    }

    /** ∂G_j/∂μ_m, with utilities held. */
    public double gapByMargin(int j, int m) {
        return owner[j] == owner[m] ? -quantityDerivative(j, m) : 0;
    }

    /** ∂G_j/∂stay, with margins and utilities held. */
    public double gapByStay(int j) {
        double dVTotal = 0;
        double dOwnerV = 0;
        for (int k = 0; k < size; k++) {
            dVTotal -= 2 * t[k] * a[k];
            dOwnerV -= owner[k] == owner[j] ? 2 * margin[k] * a[k] * t[k] * a[k] : 0;
        }
        double dVj = -2 * t[j] * a[j];
        double dNumerator = ownerY[j] * (dVTotal + v[j] + b * dVj)
                + ownerV[j]
                + b * dOwnerV
                + b * margin[j] * a[j] * (2 * v[j] + b * dVj);
        return (1 + b) * (dNumerator - (gap[j] + margin[j] - 1) * reachByBonus(j)) / q[j];
    }

    /** ∂Π/∂u_m, with margins held. */
    double profitByUtility(int ownedBy, int m) {
        double sum = 0;
        for (int k = 0; k < size; k++) {
            sum += owner[k] == ownedBy ? margin[k] * quantity(k) * quantityDerivative(k, m) : 0;
        }
        return sum;
    }

    /** ∂Π/∂stay, with margins and utilities held. */
    double profitByStay(int ownedBy) {
        double sum = 0;
        for (int k = 0; k < size; k++) {
            sum += owner[k] == ownedBy ? margin[k] * a[k] * reachByBonus(k) : 0;
        }
        return (1 + b) * sum;
    }

    /** Σ_h n_h s_{j|h} s_{k|h} / (a_j a_k). */
    private double overlap(int j, int k) {
        return vTotal + b * (v[j] + v[k] + (j == k ? b * v[j] : 0));
    }

    /** ∂q_j/∂b. */
    private double reachByBonus(int j) {
        double sum = w[j] - b * v[j] * a[j];
        for (int k = 0; k < size; k++) {
            sum -= v[k] * a[k];
        }
        return sum;
    }
}
