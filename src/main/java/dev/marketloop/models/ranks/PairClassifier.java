package dev.marketloop.models.ranks;

import dev.marketloop.models.ranks.HyperplaneArrangement.Branch;
import java.util.Arrays;

/** Classifies the pairs that cut a parent cell as correct throughout one part of it, wrong throughout, or cutting that part. */
final class PairClassifier {
    private final Polyhedron cell;
    private final int[] pairs;
    private final int[] kept;
    private int cutting;
    private double sure;
    private double open;
    private double otherSure;
    private double otherOpen;
    private double widest = Polyhedron.ROUNDING;
    private int split = -1;

    /** {@code scratch} has room for all the parent's pairs, and is in use until {@link #branch}. */
    PairClassifier(Polyhedron cell, Branch parent, int[] scratch) {
        this.cell = cell;
        pairs = parent.cutting();
        kept = scratch;
        sure = parent.sure();
        otherSure = parent.otherSure();
    }

    /** Takes the parent's pairs from place {@code from} to before {@code to}. */
    void classify(int from, int to, double[] planes, double[] weights, double[] other) {
        int corners = cell.count();
        int width = cell.size() + 1;
        for (int at = from; at < to; at++) {
            int pair = pairs[at];
            // Numbers from 0 up have the order of their bits, whose maximum takes one instruction.
            long highest = 0;
            long lowest = 0;
            for (int corner = 0; corner < corners; corner++) {
                long height = Double.doubleToRawLongBits(cell.height(corner, planes, pair * width));
                highest = Math.max(highest, height);
                lowest = Math.max(lowest, height ^ Long.MIN_VALUE);
            }
            double above = Double.longBitsToDouble(highest);
            double below = Double.longBitsToDouble(lowest);
            // Which side a plane falls on is unpredictable, so the code does not branch on it.
            int somewhere = (int) (Double.doubleToRawLongBits(Polyhedron.ROUNDING - above) >>> 63);
            int cuts = somewhere & (int) (Double.doubleToRawLongBits(Polyhedron.ROUNDING - below) >>> 63);
            kept[cutting] = pair;
            cutting += cuts;
            open += cuts * weights[pair];
            otherOpen += cuts * other[pair];
            sure += (somewhere - cuts) * weights[pair];
            otherSure += (somewhere - cuts) * other[pair];
            if (Math.min(above, below) > widest) {
                widest = Math.min(above, below);
                split = pair;
            }
        }
    }

    Branch branch() {
        return new Branch(cell, Arrays.copyOf(kept, cutting), sure, open, otherSure, otherOpen, split);
    }
}
